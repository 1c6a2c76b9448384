package io.hyperrect.internal.rex;

import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlInternalOperators;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;

/** What may be done with an expression without changing the query's meaning. */
public final class RexTraits {
  /** The functions that refuse ordinary numbers, such as 0 or a negative one. */
  private static final Set<String> PARTIAL_FUNCTIONS =
      Set.of(
          "LN",
          "LOG",
          "LOG2",
          "LOG10",
          "LOG1P",
          "ACOSH",
          "ATANH",
          "FACTORIAL",
          "CHR",
          "DIV",
          "$INTERVAL_DIVIDE",
          "$MAKE_DATE",
          "$MAKE_TIME");

  private RexTraits() {}

  /** Whether the expression depends on its row alone, so it may be evaluated elsewhere or twice. */
  public static boolean isMovable(RexNode expression) {
    return !contains(
        expression,
        node ->
            node instanceof RexOver
                || node instanceof RexSubQuery
                || comparesObjects(node)
                || node.getKind().name().equals("LAMBDA")
                || (node instanceof RexCall call && isVolatile(call.getOperator())));
  }

  /**
   * Whether ordinary data can make the expression fail, as a division or the parsing of text can.
   * Queries rely on joins and filters to keep such data away.
   */
  public static boolean mayFail(RexNode expression) {
    return contains(expression, node -> node instanceof RexCall call && mayFailItself(call));
  }

  /** Whether the expression or any part of it passes the test. */
  public static boolean contains(RexNode expression, Predicate<RexNode> test) {
    if (test.test(expression)) {
      return true;
    }
    if (expression instanceof RexFieldAccess access) {
      return contains(access.getReferenceExpr(), test);
    }
    if (expression instanceof RexCall call) {
      for (RexNode operand : call.getOperands()) {
        if (contains(operand, test)) {
          return true;
        }
      }
    }
    return false;
  }

  /** The fields that the expressions refer to. */
  public static ImmutableBitSet fields(List<RexNode> expressions) {
    return RelOptUtil.InputFinder.bits(expressions, null);
  }

  /** The expression with each reference to field {@code i} replaced by {@code replacement(i)}. */
  public static RexNode substitute(RexNode expression, Function<RexInputRef, RexNode> replacement) {
    return expression.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef reference) {
            return replacement.apply(reference);
          }
        });
  }

  /** The expressions over a list of fields, to which those that they use are added. */
  public static List<RexNode> renumber(List<RexNode> expressions, List<RexNode> fields) {
    Function<RexInputRef, RexNode> position =
        field -> {
          if (!fields.contains(field)) {
            fields.add(field);
          }
          return new RexInputRef(fields.indexOf(field), field.getType());
        };
    return expressions.stream().map(each -> substitute(each, position)).toList();
  }

  private static boolean isVolatile(SqlOperator operator) {
    return !operator.isDeterministic() || operator.getKind() == SqlKind.NEXT_VALUE;
  }

  /** Only Calcite's hash join can compare a host's {@code java.util.Date}: its code cannot. */
  private static boolean comparesObjects(RexNode node) {
    return node.isA(SqlKind.EQUALS)
        && ((RexCall) node)
            .getOperands().stream()
                .map(RexNode::getType)
                .anyMatch(type -> KeyTypes.needsSqlType(type) && !KeyTypes.takesSqlType(type));
  }

  private static boolean mayFailItself(RexCall call) {
    String name = call.getOperator().getName();
    if (PARTIAL_FUNCTIONS.contains(name) || name.startsWith("$PARSE")) {
      return true;
    } else if (name.equals("SUBSTRING")) {
      return call.getOperands().size() == 3 && !call.getOperands().get(2).isA(SqlKind.LITERAL);
    }
    // By name, as is LAMBDA above, since the oldest supported Calcite lacks these constants.
    return switch (call.getKind().name()) {
      case "DIVIDE", "CHECKED_DIVIDE", "MOD" -> !call.getOperands().get(1).isA(SqlKind.LITERAL);
      case "CAST" -> castMayFail(call.getOperands().get(0).getType(), call.getType());
      default -> call.getOperator().equals(SqlInternalOperators.THROW_UNLESS);
    };
  }

  private static boolean castMayFail(RelDataType from, RelDataType to) {
    if (SqlTypeUtil.isNumeric(from) && SqlTypeUtil.isIntType(to)) {
      return from.getSqlTypeName() != to.getSqlTypeName() && !RexUtil.isLosslessCast(from, to);
    }
    return SqlTypeUtil.inCharFamily(from) && !SqlTypeUtil.inCharFamily(to);
  }
}
