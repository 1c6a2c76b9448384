package io.hyperrect.engine.operator.join;

import com.google.common.base.Suppliers;
import com.google.common.math.LongMath;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.ValueDictionary;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.RankedIntegers;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.operator.sort.RowOrder;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.calcite.rel.RelCollations;
import org.jspecify.annotations.Nullable;

/**
 * Gives dense codes to the values of some columns, and finds those codes for any other column.
 *
 * <p>Integers from a small range are their own codes, and their column is then used as it is. Other
 * integers are ranked in a bitmap while that is small, and all else goes through a dictionary. The
 * first two keep the order of the values, and the dictionary does if it is asked to.
 *
 * @param finder a column's codes, with -1 for a value that has none
 * @param covers whether a column is known to get no -1
 * @param basis with {@code method}, all that the codes depend on
 */
record KeyCoder(
    Domain domain,
    BiFunction<Column, Environment, int[]> finder,
    Predicate<Column> covers,
    List<Column> basis,
    Object method) {
  private static final int MAX_IDENTITY_DOMAIN = 1 << 30;

  /**
   * The coder of the integers in a range, or null if that has more than so many.
   *
   * @param margin the part of the range that is added at each end
   */
  static @Nullable KeyCoder identity(List<Column> columns, long mostCodes, double margin) {
    ValueRange range = ValueRange.of(columns);
    if (!range.spansAtMost(Math.min(MAX_IDENTITY_DOMAIN, mostCodes))) {
      return null;
    }
    long lowest = range.min();
    long highest = range.max();
    long spare = (long) (margin * (highest - lowest));
    long offset =
        lowest >= 0 && lowest <= Math.max(1024, highest / 4)
            ? 0
            : LongMath.saturatedSubtract(lowest, spare);
    long last = LongMath.saturatedAdd(highest, spare);
    int size = (int) (last - offset) + 1;
    Predicate<Column> covers =
        column ->
            column.nulls() == null
                && column.range().min() >= offset
                && column.range().max() <= last;
    Column model = columns.get(0);
    return new KeyCoder(
        new Domain(size, (codes, count) -> unshift(codes, count, offset, model)),
        (column, environment) ->
            covers.test(column) && column instanceof IntColumn ints
                ? shift(ints.values(), (int) offset, environment.threads())
                : shift(column, offset, size, environment.threads()),
        covers,
        List.of(),
        List.of(offset, size));
  }

  /** The coder that ranks integers, or null if they are too far apart for so many rows. */
  static @Nullable KeyCoder ranked(List<Column> columns, long rows) {
    RankedIntegers ranks = RankedIntegers.of(columns, rows);
    if (ranks == null) {
      return null;
    }
    Supplier<int[]> offsets = Suppliers.memoize(ranks::offsets);
    long lowest = ranks.lowest();
    Column model = columns.get(0);
    return new KeyCoder(
        new Domain(
            ranks.size(),
            (codes, count) ->
                unshift(new Selection(codes, count).pick(offsets.get()), count, lowest, model)),
        (column, environment) -> {
          int[] found = new int[column.size()];
          environment
              .threads()
              .forRanges(found.length, (from, to) -> ranks.find(column, from, to, found));
          return found;
        },
        column -> column.nulls() == null && columns.contains(column),
        columns,
        RankedIntegers.class);
  }

  /** The coder for values of any type. With {@code codesNull}, NULL is a value too. */
  static KeyCoder dictionary(
      List<Column> columns,
      KeyForm form,
      boolean codesNull,
      boolean ordered,
      Environment environment) {
    ValueDictionary dictionary = new ValueDictionary(form, 0, environment.spread());
    List<Column> parts = new ArrayList<>();
    Map<Column, int[]> added = new ConcurrentHashMap<>();
    for (Column column : columns) {
      int known = dictionary.size();
      int[] codes = add(dictionary, column, environment);
      Selection firstRows = ValueDictionary.firstOfEach(codes, known);
      parts.add(column.gather(firstRows.rows(), firstRows.count()));
      added.put(column, codes);
    }
    Column values = Column.concat(parts);
    Domain domain = new Domain(values.size(), values::gather);
    int[] ranks = new int[ordered ? values.size() : 0];
    if (ordered) {
      int[] order =
          new RowOrder(
                  new Batch(values.size(), List.of(values)),
                  RelCollations.of(0),
                  environment.cancellation())
              .first(values.size(), environment.threads());
      for (int rank = 0; rank < order.length; rank++) {
        ranks[order[rank]] = rank;
      }
      domain = domain.restrict(order);
    }
    return new KeyCoder(
        domain,
        (column, current) -> {
          int[] own = added.remove(column);
          int[] codes = own == null ? find(dictionary, column, current) : own;
          for (int row = 0; ordered && row < codes.length; row++) {
            codes[row] = codes[row] < 0 ? -1 : ranks[codes[row]];
          }
          if (!codesNull && column.nulls() != null) {
            Arrays.setAll(codes, row -> column.isNull(row) ? -1 : codes[row]);
          }
          return codes;
        },
        column -> (codesNull || column.nulls() == null) && columns.contains(column),
        columns,
        List.of(form, codesNull, ordered));
  }

  /** A coder may outlive the run that made it, and so is given the environment of each. */
  Codes codes(Column column, Environment environment) {
    return new Codes(
        finder.apply(column, environment), domain.size(), new Codes.Origin(column, basis, method));
  }

  private static int[] shift(int[] values, int offset, Threads threads) {
    if (offset == 0) {
      return values;
    }
    int[] codes = new int[values.length];
    threads.forRanges(
        codes.length,
        (from, to) -> {
          for (int row = from; row < to; row++) {
            codes[row] = values[row] - offset;
          }
        });
    return codes;
  }

  private static int[] shift(Column column, long offset, int size, Threads threads) {
    int[] codes = new int[column.size()];
    threads.forRanges(
        codes.length,
        (from, to) -> {
          // A column of longs is read where it is.
          boolean whole = column instanceof LongColumn;
          long[] values = Numerics.unscaled(whole ? column : column.slice(from, to));
          int first = whole ? 0 : from;
          for (int row = from; row < to; row++) {
            long code = values[row - first] - offset;
            codes[row] = (int) (code | ((code | (size - 1 - code)) >> 63));
          }
          boolean[] nulls = column.nulls();
          for (int row = from; nulls != null && row < to; row++) {
            codes[row] = nulls[row] ? -1 : codes[row];
          }
        });
    return codes;
  }

  private static Column unshift(int[] codes, int count, long offset, Column model) {
    if (model instanceof LongColumn longs) {
      long[] values = new long[count];
      for (int i = 0; i < count; i++) {
        values[i] = codes[i] + offset;
      }
      return longs.withValues(values, null);
    }
    int[] values = Arrays.copyOf(codes, count);
    for (int i = 0; offset != 0 && i < count; i++) {
      values[i] += (int) offset;
    }
    return new IntColumn(model.encoding(), values, null);
  }

  private static int[] add(ValueDictionary dictionary, Column column, Environment environment) {
    int[] codes = new int[column.size()];
    for (int from = 0; from < codes.length; from += Frame.CAPACITY) {
      environment.cancellation().check();
      int to = Math.min(codes.length, from + Frame.CAPACITY);
      System.arraycopy(dictionary.add(column.slice(from, to)), 0, codes, from, to - from);
    }
    return codes;
  }

  private static int[] find(ValueDictionary dictionary, Column column, Environment environment) {
    int[] codes = new int[column.size()];
    environment
        .threads()
        .forRanges(
            codes.length,
            (from, to) -> {
              environment.cancellation().check();
              System.arraycopy(dictionary.find(column.slice(from, to)), 0, codes, from, to - from);
            });
    return codes;
  }
}
