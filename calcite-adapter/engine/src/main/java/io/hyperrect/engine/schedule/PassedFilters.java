package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNullElse;

import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.operator.aggregate.MergeAggregateOperator;
import io.hyperrect.engine.operator.aggregate.PartialAggregateOperator;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.Util;

/**
 * Runtime filters on their way down a plan. The keys of one of a join's atoms restrict another
 * atom, and so whatever that is made of: through filters, unions, the keys of a GROUP BY and
 * further joins, as far as the tables.
 *
 * <p>A filter only drops rows that the join would drop, and need not drop them all.
 */
final class PassedFilters {
  /** A filter is worth making only for a table of at least this many times its keys. */
  static final int LEAST_RATIO = 8;

  /**
   * The values that a column must have for its row to matter.
   *
   * @param column of the rows that are tested
   * @param source has the values, in its column {@code key}
   * @param fragile whether something that may fail is computed from those rows, and so must not see
   *     a group of which only some rows were dropped
   */
  record Keys(int column, Stage source, int key, boolean fragile) {
    Keys at(int other) {
      return new Keys(other, source, key, fragile);
    }

    /** Sends the values to so many readers. */
    Transfer broadcast(int readers) {
      return new Transfer(source, new BroadcastPartitioner(readers, List.of(key)), readers);
    }
  }

  private record Edge(PlanNode reader, int input) {}

  private final Predicate<PlanNode> isPrivate;
  private final Scheduler scheduler;
  private final Map<Edge, List<Keys>> waiting = new HashMap<>();

  /** The test says whether a node has yet to be computed, and for only one reader. */
  PassedFilters(Predicate<PlanNode> isPrivate, Scheduler scheduler) {
    this.isPrivate = isPrivate;
    this.scheduler = scheduler;
  }

  /** The rows of the largest table that a node reads. */
  static long largestTable(PlanNode node) {
    return node.all().stream()
        .mapToLong(
            each -> each.operation() instanceof ScanOperator scan ? scan.table().rowCount() : 0)
        .max()
        .orElse(0);
  }

  /** Passes a filter on a node's rows down. Its source must stay until the node is computed. */
  void pass(PlanNode node, Keys keys) {
    if (!isPrivate.test(node)) {
      return;
    }
    Operation operation = node.operation();
    if (operation instanceof UnionOperator || operation instanceof Exchange) {
      Util.range(node.inputs().size()).forEach(input -> passTo(node, input, keys));
    } else if (operation instanceof CalcOperator calc && !calc.lazy()) {
      passBelow(node, calc.conditions(), calc.projects(), keys);
    } else if (operation instanceof MergeAggregateOperator merge
        && keys.column < merge.aggregation().groupCount()
        && !keys.fragile) {
      passTo(node, 0, keys);
    } else if (operation instanceof PartialAggregateOperator partial) {
      passBelow(node, partial.conditions(), partial.projects(), keys);
    } else if (operation instanceof TiledJoin join
        && join.spec().projects().get(keys.column) instanceof RexInputRef field) {
      JoinSpec spec = join.spec();
      Keys inner = past(spec.expressions(), keys);
      for (int equal : equalFields(spec, field.getIndex())) {
        if (spec.atoms().get(spec.atomOf(equal)).isRequired()) {
          keep(node, spec.atomOf(equal), inner.at(spec.columnOf(equal)));
        }
      }
    }
  }

  /** Gives up the filters that have reached an atom of a join, or an input that is a table. */
  List<Keys> take(PlanNode reader, int input) {
    return requireNonNullElse(waiting.remove(new Edge(reader, input)), List.of());
  }

  /** The rows of an operator's input that pass the filters that have reached it. */
  Placed apply(PlanNode reader, int input, Placed rows) {
    List<Keys> filters = take(reader, input);
    PlanNode table = reader.inputs().get(input);
    return filters.isEmpty()
        ? rows
        : new Placed(
            filtered(rows.branches(), CalcOperator.identity(table.rowType()), filters, table),
            rows.ordered());
  }

  /** Some rows that pass runtime filters and then an operator, which stands for a node. */
  List<Branch> filtered(List<Branch> inputs, CalcOperator own, List<Keys> filters, PlanNode node) {
    List<Transfer> transfers = filters.stream().map(keys -> keys.broadcast(inputs.size())).toList();
    CalcOperator calc =
        new CalcOperator(
            own.conditions(), own.projects(), filters.stream().map(Keys::column).toList(), false);
    List<Branch> branches = new ArrayList<>();
    for (Branch input : inputs) {
      List<Branch> read = new ArrayList<>(List.of(input));
      transfers.forEach(
          transfer ->
              read.add(Branch.reading(input.machine(), scheduler.feed(transfer, branches.size()))));
      branches.add(
          Branch.of(input.machine(), node.id(), calc, node.rowType(), read)
              .withDivision(input.division()));
    }
    return branches;
  }

  private void passBelow(
      PlanNode node, List<RexNode> conditions, List<RexNode> projects, Keys keys) {
    if (projects.get(keys.column) instanceof RexInputRef field) {
      passTo(node, 0, past(conditions, past(projects, keys)).at(field.getIndex()));
    }
  }

  private void passTo(PlanNode reader, int input, Keys keys) {
    PlanNode node = reader.inputs().get(input);
    if (!(node.operation() instanceof ScanOperator)) {
      pass(node, keys);
    } else if (!(reader.operation() instanceof Exchange)) {
      keep(reader, input, keys);
    }
  }

  private void keep(PlanNode reader, int input, Keys keys) {
    if (LEAST_RATIO * keys.source.rows() <= largestTable(reader.inputs().get(input))) {
      waiting.computeIfAbsent(new Edge(reader, input), unused -> new ArrayList<>()).add(keys);
    }
  }

  private static Keys past(List<RexNode> expressions, Keys keys) {
    boolean fails =
        expressions.stream()
            .anyMatch(
                expression ->
                    RexTraits.mayFail(expression)
                        || RexTraits.contains(
                            expression, node -> node.isA(SqlKind.OTHER_FUNCTION)));
    return fails ? new Keys(keys.column, keys.source, keys.key, true) : keys;
  }

  /** A field of an inner atom, and the fields that have its value in every result. */
  private static List<Integer> equalFields(JoinSpec spec, int field) {
    if (!spec.atoms().get(spec.atomOf(field)).isInner()) {
      return List.of();
    }
    return spec.variables().stream()
        .map(Variable::fields)
        .filter(fields -> fields.contains(field))
        .findFirst()
        .orElse(List.of(field));
  }
}
