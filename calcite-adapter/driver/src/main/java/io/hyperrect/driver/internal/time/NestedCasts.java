package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Pair;
import org.jspecify.annotations.Nullable;

/**
 * The casts of rows, and of the lists and maps that Calcite cannot convert. Its own code for a row
 * takes a timestamp for milliseconds and fails on a NULL field, and it leaves a map as it is.
 */
public final class NestedCasts {
  private NestedCasts() {}

  /** Whether a row, list or map must be cast before it can stand among those of another type. */
  public static boolean isNeeded(RelDataType from, RelDataType to) {
    return !parts(from).isEmpty()
        && differ(from, to, from.isStruct() ? NestedCasts::areStoredApart : NestedCasts::areUnlike);
  }

  /** The cast, or null if Calcite's own will do. */
  static @Nullable RexNode cast(RexBuilder builder, RexNode value, RelDataType to, boolean safe) {
    RelDataType from = value.getType();
    if (!isNeeded(from, to) || isListOfScalars(from)) {
      return null;
    } else if (value.isA(SqlKind.MAP_VALUE_CONSTRUCTOR)) {
      List<RexNode> entries = new ArrayList<>();
      for (RexNode part : ((RexCall) value).getOperands()) {
        entries.add(castPart(builder, part, parts(to).get(entries.size() % 2), safe));
      }
      return builder.makeCall(to, SqlStdOperatorTable.MAP_VALUE_CONSTRUCTOR, entries);
    } else if (!from.isStruct()) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "A value of type %s cannot be cast to %s. Cast its parts".formatted(from, to));
    }
    List<RexNode> fields = new ArrayList<>();
    for (RelDataType type : parts(to)) {
      RexNode field =
          value.isA(SqlKind.ROW)
              ? ((RexCall) value).getOperands().get(fields.size())
              : builder.makeFieldAccess(value, fields.size());
      fields.add(
          differ(field.getType(), type, NestedCasts::areStoredApart)
              ? castPart(builder, field, type, safe)
              : field);
    }
    // A row of nothing but NULLs is NULL itself.
    return builder.makeCall(to, SqlStdOperatorTable.ROW, fields);
  }

  private static RexNode castPart(RexBuilder builder, RexNode part, RelDataType to, boolean safe) {
    boolean nullable = safe || part.getType().isNullable();
    return builder.makeAbstractCast(
        builder.getTypeFactory().createTypeWithNullability(to, nullable), part, safe);
  }

  private static boolean differ(
      RelDataType from, RelDataType to, BiPredicate<RelDataType, RelDataType> test) {
    List<RelDataType> parts = parts(from);
    if (parts.size() != parts(to).size() || SqlTypeUtil.isNull(from)) {
      return false;
    }
    return parts.isEmpty()
        ? to.getSqlTypeName() != SqlTypeName.ANY && test.test(from, to)
        : Pair.zip(parts, parts(to)).stream().anyMatch(each -> differ(each.left, each.right, test));
  }

  private static boolean areStoredApart(RelDataType from, RelDataType to) {
    return !SqlTypeUtil.equalSansNullability(from, to);
  }

  /** Whether equal values of the two types would not be taken for equal. */
  private static boolean areUnlike(RelDataType from, RelDataType to) {
    return from.getSqlTypeName().getFamily() != to.getSqlTypeName().getFamily()
        || SqlTypeUtil.isApproximateNumeric(from) != SqlTypeUtil.isApproximateNumeric(to);
  }

  private static boolean isListOfScalars(RelDataType type) {
    RelDataType element = type.getComponentType();
    return element != null && (parts(element).isEmpty() || isListOfScalars(element));
  }

  private static List<RelDataType> parts(RelDataType type) {
    return type.isStruct()
        ? RelOptUtil.getFieldTypeList(type)
        : Stream.of(type.getComponentType(), type.getKeyType(), type.getValueType())
            .filter(Objects::nonNull)
            .toList();
  }
}
