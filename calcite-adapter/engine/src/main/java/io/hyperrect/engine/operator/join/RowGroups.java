package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.function.aggregate.GroupTable;
import io.hyperrect.engine.operator.aggregate.GroupSink;
import io.hyperrect.engine.operator.aggregate.PartialGroups;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.operator.join.pipeline.FieldSlots;
import io.hyperrect.engine.operator.join.pipeline.PipelineOutput;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Groups by the number of an atom's row in place of the many keys that come from that row, as in
 * {@code GROUP BY c.id, c.name, c.city}. Those are then fetched and hashed once for each group, and
 * not for each result.
 */
final class RowGroups {
  private static final int LEAST_KEYS = 3;

  /** The join's largest atom must have so many times as many rows, or each group may have one. */
  private static final int LEAST_RATIO = 2;

  /**
   * A sample of {@code 4 * sqrt(n)} rows has about {@code 8 * (k - 1)} repeats, if each key is in
   * {@code k} rows.
   */
  private static final int MOST_REPEATS = 16;

  private final JoinSpec spec;
  private final Aggregation aggregation;
  private final Batch atom;

  /** The positions of the keys that the row stands for, and of all other projects. */
  private final List<Integer> replaced;

  private final List<Integer> others;

  private RowGroups(BoxData data, Aggregation aggregation, List<Integer> replaced) {
    this.spec = data.spec();
    this.aggregation = aggregation;
    this.replaced = replaced;
    others =
        Util.range(spec.projects().size()).stream().filter(i -> !replaced.contains(i)).toList();
    atom = data.atoms().get(spec.atomOf(field(replaced.get(0))));
  }

  /** Null unless some atom has many keys, and few of its rows share them. */
  static @Nullable RowGroups of(BoxData data, Aggregation aggregation, Environment environment) {
    if (aggregation.groupCount() < LEAST_KEYS || !environment.uses(Optimization.ROW_GROUPS)) {
      return null;
    }
    List<Relation> relations = data.box().relations();
    int largest = relations.stream().mapToInt(Relation::rowCount).max().orElse(0);
    for (Relation relation : relations) {
      List<Integer> keys = keysFrom(data, aggregation, relation);
      if (relation.kind() == Atom.Kind.INNER && keys.size() >= LEAST_KEYS) {
        RowGroups groups = new RowGroups(data, aggregation, keys);
        if (!environment.uses(Optimization.SMALL_INPUTS)
            || (relation.rowCount() <= largest / LEAST_RATIO && groups.areNearlyUnique())) {
          return groups;
        }
      }
    }
    return null;
  }

  /** The keys that are read from a relation's rows, and that no call reads. */
  private static List<Integer> keysFrom(BoxData data, Aggregation aggregation, Relation relation) {
    return Util.range(aggregation.groupCount()).stream()
        .filter(
            key ->
                data.spec().projects().get(key) instanceof RexInputRef field
                    && data.uses().variableOf(field.getIndex()) == null
                    && data.holds(relation, field.getIndex())
                    && aggregation.calls().stream()
                        .noneMatch(
                            call -> call.filterArg == key || call.getArgList().contains(key)))
        .toList();
  }

  private boolean areNearlyUnique() {
    int size = (int) Math.min(atom.rowCount(), 4 * Math.sqrt(atom.rowCount()));
    int[] rows = new SplittableRandom(0).ints(size, 0, atom.rowCount()).distinct().toArray();
    GroupTable table =
        new GroupTable(
            replaced.stream().map(key -> spec.projects().get(key).getType()).toList(), true);
    table.add(new Batch(rows.length, replaced.stream().map(key -> key(key, rows)).toList()));
    return rows.length - table.size() <= Math.min(MOST_REPEATS, rows.length / 4);
  }

  /** One thread's output. It groups rows that have the atom's row first, and then the others. */
  PipelineOutput output(
      FieldSlots fields, List<Projection> projections, GroupSink sink, Environment environment) {
    int rowField = field(replaced.get(0));
    int slot = requireNonNull(fields.sources().get(rowField)).slot();
    List<RelDataType> types = new ArrayList<>();
    types.add(environment.expressions().typeFactory().createSqlType(SqlTypeName.INTEGER));
    others.forEach(i -> types.add(spec.projects().get(i).getType()));
    Aggregation narrow =
        new Aggregation(
            aggregation.groupCount() - replaced.size() + 1,
            aggregation.calls().stream()
                .map(call -> AggregateCalls.renumber(call, i -> 1 + others.indexOf(i)))
                .toList());
    PartialGroups groups =
        new PartialGroups(
            () -> new Aggregator(narrow, types, environment.spread()),
            widening(sink, environment),
            environment.uses(Optimization.DIVIDED_GROUPS));
    List<Projection> rest = others.stream().map(projections::get).toList();
    return PipelineOutput.hashing(
        frame -> {
          List<Column> columns = new ArrayList<>(List.of(frame.column(slot)));
          Batch values = Projection.evaluate(rest, fields.rowsOf(frame));
          columns.addAll(values.columns());
          return new Batch(values.rowCount(), columns);
        },
        groups);
  }

  private GroupSink widening(GroupSink sink, Environment environment) {
    return new GroupSink() {
      @Override
      public boolean accept(Batch state) {
        // A state has each group once, also where two of the atom's rows have the same keys.
        Aggregator merged =
            new Aggregator(aggregation, RexUtil.types(spec.projects()), environment.spread());
        merged.merge(widen(state));
        return sink.accept(merged.state());
      }

      @Override
      public int groupLimit(int limit, int groupCount, Batch sample) {
        return sink.groupLimit(limit, groupCount, widen(sample));
      }
    };
  }

  /** Puts the keys in place of the row's number. */
  private Batch widen(Batch narrow) {
    int[] rows = ((IntColumn) narrow.column(0)).values();
    List<Column> columns = new ArrayList<>(Util.skip(narrow.columns()));
    replaced.forEach(key -> columns.add(key, key(key, rows)));
    return new Batch(rows.length, columns);
  }

  private Column key(int key, int[] rows) {
    return atom.column(spec.columnOf(field(key))).gather(rows, rows.length);
  }

  private int field(int key) {
    return ((RexInputRef) spec.projects().get(key)).getIndex();
  }
}
