package io.hyperrect.driver.session;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.AbstractEnumerable2;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.schema.ModifiableTable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.TransientTable;
import org.jspecify.annotations.Nullable;

/** The rows of a {@link Recursion}, a step at a time. Generated code makes it. */
public final class RecursiveRows extends AbstractEnumerable2<@Nullable Object> {
  private final SchemaPlus schema;
  private final String name;
  private final TransientTable table;
  private final boolean all;
  private final Function0<Enumerable<@Nullable Object[]>> seed;
  private final Function0<Enumerable<@Nullable Object[]>> step;

  /** The step finds the table in the root schema, by its name. */
  public RecursiveRows(
      DataContext context,
      String name,
      TransientTable table,
      boolean all,
      Function0<Enumerable<@Nullable Object[]>> seed,
      Function0<Enumerable<@Nullable Object[]>> step) {
    this.schema = requireNonNull(context.getRootSchema());
    this.name = name;
    this.table = table;
    this.all = all;
    this.seed = seed;
    this.step = step;
  }

  @Override
  public Iterator<@Nullable Object> iterator() {
    Set<ObjectKey> seen = new HashSet<>();
    Iterator<List<@Nullable Object[]>> steps =
        Stream.iterate(read(seed, seen), rows -> !rows.isEmpty(), rows -> after(rows, seen))
            .iterator();
    return Iterators.<@Nullable Object[], @Nullable Object>transform(
        Iterators.concat(Iterators.transform(steps, List::iterator)),
        row -> row.length == 1 ? row[0] : row);
  }

  /** A step runs to its end at once, so two readers can take turns with the table. */
  @SuppressWarnings("unchecked") // Calcite's collection is raw.
  private List<@Nullable Object[]> after(List<@Nullable Object[]> previous, Set<ObjectKey> seen) {
    Collection<Object> rows = requireNonNull(((ModifiableTable) table).getModifiableCollection());
    rows.addAll(previous);
    schema.add(name, table);
    try {
      return read(step, seen);
    } finally {
      rows.clear();
      schema.removeTable(name);
    }
  }

  private List<@Nullable Object[]> read(
      Function0<Enumerable<@Nullable Object[]>> input, Set<ObjectKey> seen) {
    List<@Nullable Object[]> fresh = new ArrayList<>();
    try (Enumerator<@Nullable Object[]> rows = input.apply().enumerator()) {
      while (rows.moveNext()) {
        @Nullable Object[] row = rows.current();
        if (all || seen.add(new ObjectKey(row))) {
          fresh.add(row);
        }
      }
    }
    return fresh;
  }
}
