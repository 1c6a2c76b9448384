package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.MapSqlType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The common types of times. */
public final class TimeTypes {
  /** Each can stand for those before it. */
  private static final List<SqlTypeName> MOMENTS =
      List.of(
          SqlTypeName.DATE,
          SqlTypeName.TIMESTAMP,
          SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE,
          SqlTypeName.TIMESTAMP_TZ);

  private TimeTypes() {}

  /** The type that holds all values of these, or null if that is for Calcite to say. */
  public static @Nullable RelDataType common(List<RelDataType> all, RelDataTypeFactory factory) {
    List<RelDataType> types =
        all.stream().filter(type -> TimeKind.of(type) != TimeKind.NULL).toList();
    if (types.contains(IntervalType.INSTANCE)) {
      return types.stream().map(TimeKind::of).allMatch(TimeKind::isInterval)
          ? IntervalType.INSTANCE
          : null;
    } else if (types.stream().noneMatch(Timestamps::isTimestamp)
        || types.stream().allMatch(TimeSteps::isJavaTimestamp)
        || !types.stream().map(TimeKind::of).allMatch(TimeKind::isMoment)) {
      return null;
    }
    int widest =
        types.stream().mapToInt(type -> MOMENTS.indexOf(type.getSqlTypeName())).max().orElseThrow();
    int digits =
        types.stream().mapToInt(type -> Math.max(0, type.getPrecision())).max().orElseThrow();
    return factory.createTypeWithNullability(
        factory.createSqlType(MOMENTS.get(widest), digits),
        all.stream().anyMatch(RelDataType::isNullable));
  }

  /** The name by which users know a type. A file's instants pass for timestamps in UTC. */
  public static String shown(String typeName) {
    return typeName.replace(
        SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE.name(), SqlTypeName.TIMESTAMP.name());
  }

  /**
   * Refuses a result that puts times in a MAP, whose JDBC type could not tell them from numbers. A
   * table's own column, which has an origin, is given as its host holds it.
   */
  public static void requireReadable(RelDataType result, List<@Nullable List<String>> origins) {
    for (RelDataTypeField column : result.getFieldList()) {
      if (hasTimeInMap(column.getType(), false) && origins.get(column.getIndex()) == null) {
        throw new HyperrectException(
            ErrorCode.NOT_SUPPORTED,
            "Not supported: a MAP of dates or times in a result, as in the column '%s'. Cast them to VARCHAR."
                .formatted(column.getName()));
      }
    }
  }

  private static boolean hasTimeInMap(RelDataType type, boolean inMap) {
    if (type.isStruct()) {
      return type.getFieldList().stream().anyMatch(field -> hasTimeInMap(field.getType(), inMap));
    } else if (type instanceof MapSqlType map) {
      return hasTimeInMap(map.getKeyType(), true) || hasTimeInMap(map.getValueType(), true);
    }
    RelDataType element = type.getComponentType();
    return element != null
        ? hasTimeInMap(element, inMap)
        : inMap && SqlTypeUtil.isDatetime(type) && !RelDataTypeFactoryImpl.isJavaType(type);
  }
}
