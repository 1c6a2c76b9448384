package io.hyperrect.driver.internal.time;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCollectionTypeNameSpec;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUserDefinedTypeNameSpec;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlOverlapsOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/** Casts times to their common type where Calcite would refuse them, or mix them as they are. */
public final class TimeCoercion {
  private static final Set<String> CHOICES = Set.of("GREATEST", "LEAST");

  private static final Set<String> CONCATENATIONS = Set.of("||", "CONCAT", "CONCAT_WS");

  /** An operand of a call. */
  private record Slot(SqlCall call, int index) {
    SqlNode value() {
      return call.operand(index);
    }
  }

  private TimeCoercion() {}

  /**
   * Rewrites the operands of VALUES, GREATEST, LEAST, SUM, AVG, a concatenation or a test of
   * periods.
   */
  public static void unify(SqlCall call, SqlValidatorScope scope) {
    if (call.getKind() == SqlKind.VALUES) {
      Map<Integer, List<Slot>> columns =
          call.getOperandList().stream()
              .flatMap(TimeCoercion::fields)
              .collect(Collectors.groupingBy(Slot::index));
      columns.values().forEach(column -> unify(column, scope));
    } else if (CHOICES.contains(call.getOperator().getName())) {
      unify(operands(call).toList(), scope);
    } else if (CONCATENATIONS.contains(call.getOperator().getName().toUpperCase(Locale.ROOT))) {
      RelDataType text = scope.getValidator().getTypeFactory().createSqlType(SqlTypeName.VARCHAR);
      operands(call)
          .filter(
              slot -> scope.getValidator().deriveType(scope, slot.value()) instanceof IntervalType)
          .forEach(slot -> call.setOperand(slot.index(), cast(slot.value(), text)));
    } else if (call.isA(EnumSet.of(SqlKind.SUM, SqlKind.AVG)) && call.operandCount() == 1) {
      SqlNode value = call.operand(0);
      boolean star = value instanceof SqlIdentifier name && name.isStar();
      if (!star && SqlTypeUtil.isInterval(scope.getValidator().deriveType(scope, value))) {
        call.setOperand(0, cast(value, IntervalType.INSTANCE));
      }
    } else if (call.isA(EnumSet.of(SqlKind.CAST, SqlKind.SAFE_CAST))
        && call.operand(1) instanceof SqlDataTypeSpec type
        && type.getTypeNameSpec() instanceof SqlCollectionTypeNameSpec list
        && TimeLiterals.namesInterval(list.getElementTypeName().getTypeName())) {
      throw SqlPlace.error(
          call.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: a cast to a list of intervals. Cast its elements.");
    } else if (call.getOperator() instanceof SqlOverlapsOperator) {
      unify(
          operands(call)
              .flatMap(
                  slot ->
                      slot.value().getKind() == SqlKind.ROW
                          ? fields(slot.value())
                          : Stream.of(slot))
              .filter(
                  slot ->
                      TimeKind.of(scope.getValidator().deriveType(scope, slot.value())).isMoment())
              .toList(),
          scope);
    }
  }

  /** A cast that has no place in the SQL, and so rounds nothing. */
  public static SqlNode cast(SqlNode value, RelDataType type) {
    SqlDataTypeSpec target =
        type instanceof IntervalType
            ? new SqlDataTypeSpec(
                new SqlUserDefinedTypeNameSpec("INTERVAL", SqlParserPos.ZERO), SqlParserPos.ZERO)
            : SqlTypeUtil.convertTypeToSpec(type);
    return SqlStdOperatorTable.CAST.createCall(SqlParserPos.ZERO, value, target);
  }

  private static Stream<Slot> fields(SqlNode row) {
    return row.getKind() == SqlKind.ROW ? operands((SqlCall) row) : Stream.empty();
  }

  private static Stream<Slot> operands(SqlCall call) {
    return IntStream.range(0, call.operandCount()).mapToObj(index -> new Slot(call, index));
  }

  private static void unify(List<Slot> all, SqlValidatorScope scope) {
    List<Slot> slots =
        all.stream()
            .filter(
                slot ->
                    !SqlUtil.isNullLiteral(slot.value(), false)
                        && !slot.value().isA(EnumSet.of(SqlKind.DYNAMIC_PARAM, SqlKind.DEFAULT)))
            .toList();
    List<RelDataType> types =
        slots.stream().map(slot -> scope.getValidator().deriveType(scope, slot.value())).toList();
    RelDataType common = TimeTypes.common(types, scope.getValidator().getTypeFactory());
    for (int i = 0; common != null && i < slots.size(); i++) {
      if (types.get(i).getSqlTypeName() != common.getSqlTypeName()) {
        Slot slot = slots.get(i);
        slot.call().setOperand(slot.index(), cast(slot.value(), common));
        scope.getValidator().removeValidatedNodeType(slot.call());
      }
    }
  }
}
