package io.hyperrect.rel;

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
  static boolean isScalarKey(RelDataType type) {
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
        || type.getSqlTypeName() == SqlTypeName.UUID;
  }

  /** Whether equal values of a row, array or map type have one canonical form. */
  static boolean isCompositeKey(RelDataType type) {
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

  /**
   * Whether a host's rows hold a class, such as {@code java.sql.Date}, that SQL's type does not.
   */
  static boolean needsSqlType(RelDataType type) {
    return type instanceof RelDataTypeFactoryImpl.JavaType java
        && !JAVA_CLASSES.contains(Primitive.box(java.getJavaClass()));
  }

  static boolean isSignedExact(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT, DECIMAL -> true;
      default -> false;
    };
  }

  /** Whether two scalar key types share their canonical form. */
  static boolean shareForm(RelDataType a, RelDataType b) {
    if (SqlTypeUtil.isNumeric(a) && SqlTypeUtil.isNumeric(b)) {
      return SqlTypeUtil.isApproximateNumeric(a) == SqlTypeUtil.isApproximateNumeric(b);
    }
    return SqlTypeUtil.isDatetime(a)
        ? a.getSqlTypeName() == b.getSqlTypeName()
        : a.getSqlTypeName().getFamily() == b.getSqlTypeName().getFamily();
  }
}
