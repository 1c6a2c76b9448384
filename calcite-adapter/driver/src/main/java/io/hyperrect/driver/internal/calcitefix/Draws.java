package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.internal.rex.RexTraits;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sample;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexLocalRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql2rel.SqlRexContext;

/**
 * The calls of functions such as RAND. Calcite takes two in one operator for one, since they look
 * the same. So each becomes a call with a number of its own.
 */
public final class Draws {
  /**
   * By a statement's or a view's validator and a place in its text, which a call's copies share.
   */
  private final Map<List<Object>, Integer> numbers = new HashMap<>();

  /** Whether an operator itself calls such a function, or samples. */
  public static boolean areIn(RelNode rel) {
    return rel instanceof Sample
        || has(rel, node -> node instanceof RexCall call && !call.getOperator().isDeterministic());
  }

  /** Whether an operator or any below it does, also in a sub-query. */
  public static boolean areBelow(RelNode rel) {
    return areIn(rel)
        || has(rel, node -> node instanceof RexSubQuery query && areBelow(query.rel))
        || rel.getInputs().stream().anyMatch(Draws::areBelow);
  }

  /** Whether a part of one of an operator's own expressions passes a test. */
  static boolean has(RelNode rel, Predicate<RexNode> test) {
    List<RexNode> expressions = new ArrayList<>();
    if (rel instanceof Project project) {
      expressions.addAll(project.getProjects());
    } else if (rel instanceof Calc calc) {
      expressions.addAll(calc.getProgram().getExprList());
    } else if (rel instanceof Filter filter) {
      expressions.add(filter.getCondition());
    } else if (rel instanceof Join join) {
      expressions.add(join.getCondition());
    }
    return expressions.stream().anyMatch(each -> RexTraits.contains(each, test));
  }

  /** What takes the place of a call. One with a seed is meant to repeat, and stays. */
  public RexCall number(SqlRexContext context, SqlCall written, RexCall call) {
    if (call.getOperator().isDeterministic() || ScalarFunction.isUsers(call)) {
      return call;
    }
    String name =
        switch (call.getOperator().getName() + "/" + call.getOperands().size()) {
          case "RAND/0", "RANDOM/0" -> "$RANDOM";
          case "RAND_INTEGER/1" -> "$RANDOM_INTEGER";
          case "GEN_RANDOM_UUID/0" -> "$RANDOM_UUID";
          default -> null;
        };
    if (name == null) {
      return call;
    }
    List<RexNode> operands = new ArrayList<>(call.getOperands());
    RexBuilder builder = context.getRexBuilder();
    int number =
        numbers.computeIfAbsent(
            List.of(context.getValidator(), written.getParserPosition()), unused -> numbers.size());
    operands.add(builder.makeExactLiteral(BigDecimal.valueOf(number)));
    return (RexCall) builder.makeCall(call.getType(), ScalarFunctions.get(name), operands);
  }

  /**
   * The operator over another that makes its draws. Generated code would draw again in each branch
   * of a CASE that reads one.
   */
  static Calc first(Calc calc) {
    RexProgram program = calc.getProgram();
    RexBuilder builder = calc.getCluster().getRexBuilder();
    List<RexNode> fields = new ArrayList<>(builder.identityProjects(program.getInputRowType()));
    RexShuttle reader =
        new RexShuttle() {
          @Override
          public RexNode visitCall(RexCall call) {
            if (call.getOperator().isDeterministic()
                || !(call.getOperator() instanceof ScalarFunction)
                || !call.getOperands().stream().allMatch(RexLiteral.class::isInstance)) {
              return super.visitCall(call);
            } else if (!fields.contains(call)) {
              fields.add(call);
            }
            return new RexInputRef(fields.indexOf(call), call.getType());
          }
        };
    List<RexNode> columns = reader.apply(program.expandList(program.getProjectList()));
    RexLocalRef test = program.getCondition();
    RexNode condition = test == null ? null : program.expandLocalRef(test).accept(reader);
    RelNode drawn = CancellationCheck.above(RowKeys.project(calc.getInput(), fields));
    return calc.copy(
        calc.getTraitSet(),
        drawn,
        RexProgram.create(
            drawn.getRowType(), columns, condition, program.getOutputRowType(), builder));
  }
}
