package io.hyperrect.engine.exchange.dense;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.bitmap.BitmapGrid;
import io.hyperrect.engine.data.bitmap.Span;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The dense atoms of a join, and the dimensions on which a value's coordinate is its place in the
 * domain, so that a box holds consecutive values.
 *
 * <p>A dense atom's private dimension follows the widest of its columns that is no key. If it has
 * none, all its rows lie at 0.
 *
 * @param grids by atom, the grid that holds its rows
 * @param domains by variable, the values that span its dimension; others lie at the nearer end
 */
public record DenseInputs(Map<Integer, BitmapGrid> grids, Map<Integer, Span> domains) {
  /** No dense atom: everything is hashed. */
  public static final DenseInputs NONE = new DenseInputs(Map.of(), Map.of());

  public DenseInputs {
    grids = Map.copyOf(grids);
    domains = Map.copyOf(domains);
  }

  /** The coordinates of an atom's rows in one of its dimensions, or null if that is hashed. */
  public int @Nullable [] coordinates(JoinSpec spec, int atom, int dimension, Batch rows) {
    Span domain = domains.get(dimension);
    if (domain != null) {
      return coordinates(rows.column(requireNonNull(spec.keyColumns(atom).get(dimension))), domain);
    }
    BitmapGrid grid = grids.get(atom);
    if (grid == null) {
      return null;
    }
    int column = privateColumn(spec, atom, grid);
    return column < 0
        ? new int[rows.rowCount()]
        : coordinates(rows.column(column), grid.spans().get(column));
  }

  /** The cells of a dense atom that meet a box, among those of a grid; null if none does. */
  public @Nullable BitmapGrid cellsIn(JoinSpec spec, int atom, Box box, BitmapGrid among) {
    BitmapGrid cells = among;
    for (Map.Entry<Integer, Integer> key : spec.keyColumns(atom).entrySet()) {
      Span values = valuesIn(box, key.getKey(), requireNonNull(domains.get(key.getKey())));
      cells = cells == null || values == null ? null : cells.within(key.getValue(), values);
    }
    if (cells == null || !spec.atoms().get(atom).isInner()) {
      return cells;
    }
    BitmapGrid grid = requireNonNull(grids.get(atom));
    int dimension = spec.variables().size() + atom;
    int column = privateColumn(spec, atom, grid);
    if (column < 0) {
      return box.low(dimension) == 0 ? cells : null;
    }
    Span values = valuesIn(box, dimension, grid.spans().get(column));
    return values == null ? null : cells.within(column, values);
  }

  /** The column that the atom's private dimension follows, or -1. */
  static int privateColumn(JoinSpec spec, int atom, BitmapGrid grid) {
    Collection<Integer> keys = spec.keyColumns(atom).values();
    return IntStream.range(0, grid.spans().size())
        .filter(column -> !keys.contains(column))
        .boxed()
        .max(Comparator.comparingDouble(column -> grid.spans().get(column).size()))
        .orElse(-1);
  }

  /** Value number i of n lies at (i + 1/2) / n, rounded down. */
  private static int[] coordinates(Column column, Span domain) {
    long[] values = Numerics.isExact(column) ? Numerics.unscaled(column) : unboxed(column);
    long twiceSize = 2 * (long) domain.size();
    int[] coordinates = new int[values.length];
    for (int row = 0; row < values.length; row++) {
      long value = column.isNull(row) ? domain.first() : values[row];
      long index = Math.max(domain.first(), Math.min(domain.last(), value)) - domain.first();
      coordinates[row] = (int) ((2 * index + 1) * Box.SPACE / twiceSize);
    }
    return coordinates;
  }

  private static long[] unboxed(Column column) {
    return IntStream.range(0, column.size())
        .mapToLong(row -> column.get(row) instanceof Number number ? number.longValue() : 0)
        .toArray();
  }

  private static @Nullable Span valuesIn(Box box, int dimension, Span domain) {
    long from = countBelow(box.low(dimension), domain);
    long to = countBelow(box.high(dimension), domain);
    return from == to ? null : new Span(domain.first() + from, domain.first() + to - 1);
  }

  private static long countBelow(int coordinate, Span domain) {
    return (2 * (long) domain.size() * coordinate + Box.SPACE - 1) / (2L * Box.SPACE);
  }
}
