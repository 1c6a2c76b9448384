package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.Iterators;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.linq4j.AbstractEnumerable2;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.function.Function1;
import org.jspecify.annotations.Nullable;

/** The rows of a {@link Recursion}, a step at a time. Generated code makes it. */
public final class RecursiveRows extends AbstractEnumerable2<@Nullable Object> {
  private final boolean all;
  private final Function0<Enumerable<@Nullable Object[]>> seed;
  private final Function1<Enumerable<@Nullable Object>, Enumerable<@Nullable Object[]>> step;

  /** The step takes the rows of the step before. */
  public RecursiveRows(
      boolean all,
      Function0<Enumerable<@Nullable Object[]>> seed,
      Function1<Enumerable<@Nullable Object>, Enumerable<@Nullable Object[]>> step) {
    this.all = all;
    this.seed = seed;
    this.step = step;
  }

  @Override
  public Iterator<@Nullable Object> iterator() {
    Set<ObjectKey> seen = new HashSet<>();
    Iterator<List<@Nullable Object>> steps =
        Stream.iterate(
                read(seed.apply(), seen),
                rows -> !rows.isEmpty(),
                rows -> read(step.apply(Linq4j.asEnumerable(rows)), seen))
            .iterator();
    return Iterators.concat(Iterators.transform(steps, List::iterator));
  }

  /** Calcite has a row of one column as its value. */
  private List<@Nullable Object> read(Enumerable<@Nullable Object[]> input, Set<ObjectKey> seen) {
    List<@Nullable Object> fresh = new ArrayList<>();
    try (Enumerator<@Nullable Object[]> rows = input.enumerator()) {
      while (rows.moveNext()) {
        @Nullable Object[] row = rows.current();
        if (all || seen.add(new ObjectKey(row))) {
          fresh.add(row.length == 1 ? row[0] : row);
        }
      }
    }
    return fresh;
  }
}
