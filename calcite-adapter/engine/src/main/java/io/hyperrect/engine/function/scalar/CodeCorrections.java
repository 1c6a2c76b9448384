package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.data.key.ValueOrder;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.KeyTypes;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.jdbc.JavaRecordType;
import org.apache.calcite.rel.type.RelRecordType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlJsonModifyFunction;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites an expression for Calcite's code generator, so that its code means what the kernels do.
 * Left alone, it compares doubles as Java does and lists and rows as objects, takes a dot in
 * SIMILAR TO for a wildcard, backtracks in LIKE, mistypes what JSON_SET adds, fails to round NaN,
 * and fails to cast a list that holds NULL, or the operands of COALESCE.
 */
public final class CodeCorrections extends RexShuttle {
  /** The one among equal numbers that Java's {@code equals} takes for them all. */
  public static final ScalarFunction KEY =
      ScalarFunction.named("$KEY", SqlTypeFamily.ANY, SqlTypeFamily.INTEGER)
          .body(a -> key(a.value(0), (int) a.integer(1)));

  private static final ScalarFunction COMPARE =
      comparing("$COMPARE").body(CodeCorrections::compare);
  private static final ScalarFunction COMPARE_NULLS =
      comparing("$COMPARE_NULLS").takesNull().body(CodeCorrections::compare);

  /** Calcite tells the rows in their multisets apart by identity. */
  private static final Set<SqlOperator> ELEMENT_TESTS =
      Set.of(
          SqlStdOperatorTable.MEMBER_OF,
          SqlStdOperatorTable.SUBMULTISET_OF,
          SqlStdOperatorTable.NOT_SUBMULTISET_OF,
          SqlStdOperatorTable.IS_A_SET,
          SqlStdOperatorTable.IS_NOT_A_SET,
          SqlStdOperatorTable.MULTISET_EXCEPT,
          SqlStdOperatorTable.MULTISET_EXCEPT_DISTINCT,
          SqlStdOperatorTable.MULTISET_INTERSECT,
          SqlStdOperatorTable.MULTISET_INTERSECT_DISTINCT,
          SqlStdOperatorTable.MULTISET_UNION_DISTINCT);

  private final RexBuilder builder;

  public CodeCorrections(RexBuilder builder) {
    this.builder = builder;
  }

  static List<ScalarFunction> all() {
    return List.of(KEY, COMPARE, COMPARE_NULLS, LikeFunction.LIKE, JsonChanges.CHANGE);
  }

  /** The value as {@link #KEY} gives it. An exact number keeps at least this scale. */
  public static @Nullable Object key(@Nullable Object value, int scale) {
    if (value instanceof Double number) {
      return number + 0.0;
    } else if (value instanceof Float number) {
      return number + 0.0f;
    } else if (value instanceof BigDecimal number) {
      return number.setScale(
          Math.max(scale, number.stripTrailingZeros().scale()), RoundingMode.UNNECESSARY);
    } else if (value instanceof List<?> list) {
      return list.stream().map(each -> key(each, scale)).toList();
    }
    return value;
  }

  /** Whether an expression of a program, whose operands are references, needs no correction. */
  public boolean leaves(RexNode expression) {
    return expression.isA(SqlKind.SEARCH)
        ? !isMiscompared(((RexCall) expression).getOperands().get(0))
        : expression.accept(this).equals(expression);
  }

  @Override
  public RexNode visitCall(RexCall original) {
    RexNode visited = super.visitCall(original);
    if (!(visited instanceof RexCall call) || call.getOperands().isEmpty()) {
      return visited;
    }
    RexNode first = call.getOperands().get(0);
    if (call.isA(SqlKind.SEARCH) && isMiscompared(first)) {
      return RexUtil.expandSearch(builder, null, call).accept(this);
    } else if (call.isA(SqlKind.BINARY_COMPARISON)
        && call.getOperands().stream().anyMatch(CodeCorrections::isMiscompared)
        && call.getOperands().stream().allMatch(each -> KeyTypes.isOrdered(each.getType()))) {
      boolean takesNull =
          call.isA(SqlKind.IS_DISTINCT_FROM) || call.isA(SqlKind.IS_NOT_DISTINCT_FROM);
      RexNode order = builder.makeCall(takesNull ? COMPARE_NULLS : COMPARE, call.getOperands());
      return call.clone(call.getType(), List.of(order, builder.makeExactLiteral(BigDecimal.ZERO)));
    } else if (ELEMENT_TESTS.contains(call.getOperator())
        && Util.last(call.getOperands()).getType().getComponentType() instanceof RelRecordType) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, call.getOperator() + " cannot compare rows. Use a list");
    } else if (call.getOperator() instanceof SqlJsonModifyFunction) {
      List<RexNode> operands = new ArrayList<>(call.getOperands());
      operands.add(0, builder.makeLiteral(call.getOperator().getName()));
      return builder.makeCall(call.getType(), JsonChanges.CHANGE, operands);
    } else if (call.getOperator().equals(SqlStdOperatorTable.SIMILAR_TO)) {
      return builder.makeCall(call.getType(), RegexFunctions.SIMILAR, call.getOperands());
    } else if (call.getOperator().equals(SqlStdOperatorTable.LIKE)) {
      return builder.makeCall(call.getType(), LikeFunction.LIKE, call.getOperands());
    } else if (call.isA(SqlKind.COALESCE) && SqlTypeUtil.isNumeric(call.getType())) {
      return call.clone(
          call.getType(),
          call.getOperands().stream()
              .map(
                  each ->
                      each.getType().getSqlTypeName() == call.getType().getSqlTypeName()
                          ? each
                          : builder.makeCast(
                              builder
                                  .getTypeFactory()
                                  .createTypeWithNullability(
                                      call.getType(), each.getType().isNullable()),
                              each))
              .toList());
    } else if (call.isA(SqlKind.CAST) && Elements.castsList(first.getType(), call.getType())) {
      return Elements.castList(builder, call.getType(), first, false);
    } else if (SqlTypeUtil.isApproximateNumeric(first.getType())
        && call.getOperator().getName().matches("ROUND|TRUNC|TRUNCATE")
        && RexUtil.isDeterministic(first)) {
      return builder.makeCall(
          call.getType(),
          SqlStdOperatorTable.CASE,
          List.of(
              builder.makeCall(
                  builder
                      .getTypeFactory()
                      .createTypeWithNullability(
                          builder.getTypeFactory().createSqlType(SqlTypeName.BOOLEAN),
                          first.getType().isNullable()),
                  TimeFunctions.IS_FINITE_NUMBER.operator(),
                  List.of(first)),
              call,
              builder.ensureType(call.getType(), first, false)));
    }
    return call;
  }

  private static boolean isMiscompared(RexNode value) {
    return SqlTypeUtil.isApproximateNumeric(value.getType())
        || SqlTypeUtil.isArray(value.getType())
        || isRow(value);
  }

  /** A host's objects have an equality of their own. */
  private static boolean isRow(RexNode value) {
    return value.getType() instanceof RelRecordType && !(value.getType() instanceof JavaRecordType);
  }

  private static ScalarFunction.Builder comparing(String name) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY, SqlTypeFamily.ANY)
        .returns(SqlTypeName.INTEGER);
  }

  private static int compare(Arguments arguments) {
    return ValueOrder.compare(arguments.orNull(0), arguments.orNull(1));
  }
}
