package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.InputOperator;
import io.hyperrect.engine.operator.scan.SplitScanOperator;
import io.hyperrect.engine.operator.scan.StreamOperator;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.plan.PlanNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * The part of an operator's rows that one machine will compute, as a fragment that has not run and
 * that later operators may still be put on top of.
 *
 * @param feeds what the fragment's inputs read
 * @param division how several machines could share it, if they can
 */
record Branch(int machine, PlanNode root, List<Feed> feeds, @Nullable Division division) {
  Branch(int machine, PlanNode root, List<Feed> feeds) {
    this(machine, root, feeds, null);
  }

  /** The branch that gives one feed's rows. */
  static Branch reading(int machine, Feed feed) {
    return new Branch(
        machine,
        new PlanNode(
            Fragment.UNLISTED,
            new InputOperator(feed.input()),
            feed.transfer().rowType(),
            List.of()),
        List.of(feed));
  }

  /** The branch of an operator over others of the same machine. */
  static Branch of(
      int machine, int id, Operation operation, RelDataType rowType, List<Branch> inputs) {
    return new Branch(
        machine,
        new PlanNode(id, operation, rowType, inputs.stream().map(Branch::root).toList()),
        inputs.stream().flatMap(input -> input.feeds.stream()).toList(),
        inputs.size() == 1 ? inputs.get(0).division : null);
  }

  /** The coordinator's branch for rows that come from outside any fragment. */
  static Branch streaming(
      int id, String name, RelDataType rowType, Function<OperatorContext, BatchStream> source) {
    return of(Roster.COORDINATOR, id, new StreamOperator(name, source), rowType, List.of());
  }

  Branch withDivision(@Nullable Division value) {
    return new Branch(machine, root, feeds, value);
  }

  /** The splits that it reads, if it can be divided by them. */
  List<Split> splits() {
    PlanNode leaf = root;
    while (!leaf.inputs().isEmpty()) {
      leaf = leaf.inputs().get(0);
    }
    return division != null && leaf.operation() instanceof SplitScanOperator scan
        ? scan.splits()
        : List.of();
  }

  Branch withSplits(List<Split> splits) {
    return new Branch(
        machine,
        replace(
            root, each -> each instanceof SplitScanOperator scan ? scan.withSplits(splits) : each),
        feeds,
        division);
  }

  /** The same fragment on another machine, with other feeds in place of its own. */
  Branch movedTo(int other, List<Feed> others) {
    Map<Operation, Operation> inputs = new HashMap<>();
    for (Feed feed : feeds) {
      inputs.put(
          new InputOperator(feed.input()), new InputOperator(others.get(inputs.size()).input()));
    }
    return new Branch(
        other,
        replace(
            root, each -> each instanceof InputOperator ? requireNonNull(inputs.get(each)) : each),
        others,
        division);
  }

  /** Whether some operation of the fragment passes a test. */
  boolean has(Predicate<Operation> test) {
    return has(root, test);
  }

  private static boolean has(PlanNode node, Predicate<Operation> test) {
    return test.test(node.operation())
        || node.inputs().stream().anyMatch(input -> has(input, test));
  }

  private static PlanNode replace(PlanNode node, UnaryOperator<Operation> change) {
    return new PlanNode(
        node.id(),
        change.apply(node.operation()),
        node.rowType(),
        node.inputs().stream().map(input -> replace(input, change)).toList());
  }
}
