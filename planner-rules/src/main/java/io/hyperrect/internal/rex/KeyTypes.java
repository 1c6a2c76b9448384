package io.hyperrect.internal.rex;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** Which SQL types have a canonical form, so that equal values route and encode alike. */
public final class KeyTypes {
  private static final Set<Class<?>> JAVA_CLASSES =
      Set.of(
          Boolean.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigDecimal.class,
          String.class);

  private KeyTypes() {}

  /** Whether each of some fields has a type of single values with a canonical form. */
  public static boolean areScalarKeys(List<Integer> fields, RelDataType row) {
    return fields.stream().allMatch(field -> isScalarKey(row.getFieldList().get(field).getType()));
  }

  /** Whether values of the type are equal exactly when their canonical forms are. */
  public static boolean isScalarKey(RelDataType type) {
    if (needsSqlType(type)) {
      return false;
    }
    if (SqlTypeUtil.inCharFamily(type)) {
      SqlCollation collation = type.getCollation();
      return collation == null || collation.getCollator() == null;
    }
    return SqlTypeUtil.isNumeric(type)
        || SqlTypeUtil.isBoolean(type)
        || SqlTypeUtil.isBinary(type)
        || SqlTypeUtil.isDatetime(type)
        || SqlTypeUtil.isInterval(type)
        || isMixedInterval(type)
        || type.getSqlTypeName().name().equals("UUID");
  }

  /** Whether it is the driver's interval of months, days and microseconds. */
  static boolean isMixedInterval(RelDataType type) {
    return type.toString().equals("INTERVAL");
  }

  /** Whether equal values of a row, array or map type have one canonical form. */
  public static boolean isCompositeKey(RelDataType type) {
    List<RelDataType> parts;
    if (type.isStruct()) {
      parts = RelOptUtil.getFieldTypeList(type);
    } else if (type.getSqlTypeName() == SqlTypeName.ARRAY) {
      parts = List.of(requireNonNull(type.getComponentType()));
    } else if (type.getSqlTypeName() == SqlTypeName.MAP) {
      parts = List.of(requireNonNull(type.getKeyType()), requireNonNull(type.getValueType()));
    } else {
      return false;
    }
    return parts.stream().allMatch(part -> isScalarKey(part) || isCompositeKey(part));
  }

  /** Whether values of the type can be sorted. Rows and lists compare by their first difference. */
  public static boolean isOrdered(RelDataType type) {
    if (type.isStruct()) {
      return RelOptUtil.getFieldTypeList(type).stream().allMatch(KeyTypes::isOrdered);
    }
    return type.getSqlTypeName() == SqlTypeName.ARRAY
        ? isOrdered(requireNonNull(type.getComponentType()))
        : isScalarKey(type) || type.getSqlTypeName() == SqlTypeName.NULL;
  }

  /** Whether each of some fields has such a type. */
  public static boolean areOrdered(List<Integer> fields, RelDataType row) {
    return fields.stream().allMatch(field -> isOrdered(row.getFieldList().get(field).getType()));
  }

  /**
   * Whether a host's rows hold a class, such as {@code java.sql.Date}, that SQL's type does not.
   */
  public static boolean needsSqlType(RelDataType type) {
    return type instanceof RelDataTypeFactoryImpl.JavaType java
        && !JAVA_CLASSES.contains(Primitive.box(java.getJavaClass()));
  }

  /** Whether it {@link #needsSqlType needs} SQL's type, and Calcite can cast it to that. */
  public static boolean takesSqlType(RelDataType type) {
    return needsSqlType(type)
        && ((RelDataTypeFactoryImpl.JavaType) type).getJavaClass() != java.util.Date.class;
  }

  public static boolean isSignedExact(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT, DECIMAL -> true;
      default -> false;
    };
  }

  /** Whether two scalar key types share their canonical form. */
  public static boolean shareForm(RelDataType a, RelDataType b) {
    if (SqlTypeUtil.isNumeric(a) && SqlTypeUtil.isNumeric(b)) {
      return SqlTypeUtil.isApproximateNumeric(a) == SqlTypeUtil.isApproximateNumeric(b);
    }
    return SqlTypeUtil.isDatetime(a)
        ? a.getSqlTypeName() == b.getSqlTypeName()
        : a.getSqlTypeName().getFamily() == b.getSqlTypeName().getFamily();
  }
}
