package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.operator.join.index.SortedLeaves;
import io.hyperrect.engine.operator.join.pipeline.LeafRanges;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;

/** Sorts the leaves of one atom's trie for some seeks. */
record LeafSorter(Cursor cursor, Batch rows, int firstField, Environment environment) {
  /**
   * The limits of the seeks, on leaves that are sorted for the first. There are none if that does
   * not pay, or cannot be done.
   *
   * @param optional whether the first seek's predicates are still tested, as the others' always are
   */
  List<LeafRanges.Limit> limits(List<RangeSeek> seeks, boolean optional) {
    int[] leafStarts = cursor.trie().leafStarts();
    if (leafStarts == null || seeks.isEmpty() || !RangeSeek.pays(leafStarts)) {
      return List.of();
    }
    RangeSeek first = seeks.get(0);
    SortedLeaves leaves =
        cursor
            .trie()
            .derive(
                List.of(first.key(), first.isExact()),
                SortedLeaves.class,
                () ->
                    SortedLeaves.of(
                        leafStarts,
                        valuesOf(first),
                        first.isExact(),
                        environment.threads(),
                        environment.cancellation()));
    if (leaves == null) {
      return List.of();
    }
    List<LeafRanges.Limit> limits =
        new ArrayList<>(first.compile(environment.expressions(), leaves, optional));
    Util.skip(seeks).forEach(other -> limits.addAll(limitsAlong(leaves, other)));
    return limits;
  }

  /** The limits of a seek on leaves that are sorted for another. */
  private List<LeafRanges.Limit> limitsAlong(SortedLeaves leaves, RangeSeek seek) {
    Column values;
    try {
      values = valuesOf(seek);
    } catch (RuntimeException e) {
      // It may overflow only in rows that the first seek excludes. If not, its filter will say so.
      return List.of();
    }
    long[] keys = SortedLeaves.keysOf(values, seek.isExact());
    return keys == null
        ? List.of()
        : seek.compile(
            environment.expressions(),
            leaves.envelope(keys, seek.isExact(), seek.limitsOnly(true)),
            true);
  }

  /** A seek's key for each row, in the order of the trie. */
  private Column valuesOf(RangeSeek seek) {
    int count = cursor.relation.rowCount();
    int[] sorted = cursor.trie().sorted(cursor.relation.rows(), environment.threads());
    Selection inOrder = sorted == null ? Selection.all(count) : new Selection(sorted, count);
    InputRows.Source source =
        (field, selection) -> {
          Selection picked = selection == null ? inOrder : inOrder.narrow(selection);
          return rows.column(field).gather(picked.rows(), picked.count());
        };
    return environment
        .expressions()
        .projection(RexUtil.shift(seek.key(), -firstField))
        .evaluate(InputRows.of(source, count));
  }
}
