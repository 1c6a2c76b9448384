package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.function.scalar.CodeCorrections;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.adapter.enumerable.EnumerableInterpreter;
import org.apache.calcite.adapter.enumerable.EnumerableNestedLoopJoin;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableSort;
import org.apache.calcite.adapter.jdbc.JdbcToEnumerableConverter;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.TableSpool;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexLocalRef;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.util.Util;

/**
 * Makes the operators that are left to Calcite add and compare as the engine does, lose no row, and
 * stop when cancelled. They are the joins under {@code joins=never} or over other adapters' tables,
 * a recursion through one of those, and a GROUP BY with an aggregate that the engine lacks.
 */
public final class RowOperators {
  /** By the names of the recursions around an operator, the rows of their last steps. */
  private final Map<String, ParameterExpression> workTables = new HashMap<>();

  private int recursions;

  private RowOperators() {}

  /** Takes a plan that is ready to become code. */
  public static RelNode mend(RelNode root) {
    return new CompositeKeys(new RowOperators().visit(root));
  }

  private RelNode visit(RelNode node) {
    if (!(node instanceof EnumerableRel)) {
      return node;
    } else if (node instanceof RepeatUnion union
        && unsorted(union.getSeedRel()) instanceof TableSpool seed
        && unsorted(union.getIterativeRel()) instanceof TableSpool step) {
      return CancellationCheck.above(recursion(union, seed, step));
    } else if (node instanceof EnumerableInterpreter
        && node.getInput(0) instanceof TableScan scan
        && scan.getTable().unwrap(TransientTable.class) != null) {
      return new Recursion.LastStep(node, requireNonNull(workTables.get(nameOf(scan.getTable()))));
    }
    boolean multiplies = node instanceof Join || node instanceof Correlate;
    List<RelNode> inputs =
        node.getInputs().stream()
            .map(this::visit)
            .map(input -> multiplies ? CancellationCheck.above(input) : input)
            .toList();
    if (node instanceof EnumerableNestedLoopJoin && !(node.getInput(1) instanceof TableScan)) {
      // It would compute its right side again for each left row.
      inputs = List.of(inputs.get(0), CancellationCheck.above(SharedRows.reread(inputs.get(1))));
    }
    RelNode copy = inputs.equals(node.getInputs()) ? node : node.copy(node.getTraitSet(), inputs);
    if (copy instanceof JdbcToEnumerableConverter jdbc) {
      return new PlainTextJdbc(jdbc.getTraitSet(), jdbc.getInput());
    } else if (copy instanceof Aggregate aggregate) {
      return ExactSum.replaceIn(RowKeys.mend(aggregate));
    } else if (copy instanceof Calc calc) {
      return Draws.areIn(calc)
          ? CancellationCheck.above(corrected(Draws.first(calc)))
          : corrected(calc);
    }
    return multiplies
        ? CancellationCheck.above(copy instanceof Join join ? RowKeys.mend(join) : copy)
        : copy;
  }

  private RelNode recursion(RepeatUnion union, TableSpool seed, TableSpool step) {
    RelNode first = visit(seed.getInput());
    String name = nameOf(step.getTable());
    ParameterExpression last =
        Expressions.parameter(Modifier.FINAL, Enumerable.class, "lastStep" + recursions++);
    ParameterExpression hidden = workTables.put(name, last);
    RelNode next = CancellationCheck.above(visit(step.getInput()));
    workTables.compute(name, (unused, own) -> hidden);
    return new Recursion(union, last, first, next);
  }

  /** Volcano may restore an order that a part happened to have, and that nothing relies on. */
  private static RelNode unsorted(RelNode part) {
    return part instanceof EnumerableSort sort ? sort.getInput() : part;
  }

  private static String nameOf(RelOptTable table) {
    return Util.last(table.getQualifiedName());
  }

  private static Calc corrected(Calc calc) {
    RexProgram program = calc.getProgram();
    RexBuilder rexBuilder = calc.getCluster().getRexBuilder();
    CodeCorrections corrections = new CodeCorrections(rexBuilder);
    // Each expression is in the list once, and writing them all out can take far more room.
    if (program.getExprList().stream().allMatch(each -> corrections.leaves(each))) {
      return calc;
    }
    RexLocalRef condition = program.getCondition();
    return calc.copy(
        calc.getTraitSet(),
        calc.getInput(),
        RexProgram.create(
            program.getInputRowType(),
            corrections.apply(program.expandList(program.getProjectList())),
            condition == null ? null : program.expandLocalRef(condition).accept(corrections),
            program.getOutputRowType(),
            rexBuilder));
  }
}
