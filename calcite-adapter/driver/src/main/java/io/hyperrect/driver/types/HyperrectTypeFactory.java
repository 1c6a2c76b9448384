package io.hyperrect.driver.types;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Type;
import java.nio.charset.Charset;
import java.util.List;
import java.util.UUID;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystem;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.type.SqlTypeMappingRule;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Makes types whose strings are Unicode, and whose common decimal type drops no fraction. */
public final class HyperrectTypeFactory extends JavaTypeFactoryImpl {
  public HyperrectTypeFactory(RelDataTypeSystem typeSystem) {
    super(typeSystem);
  }

  /** Calcite gives UUIDs the class Object, and then generates comparisons that do not compile. */
  @Override
  public Type getJavaClass(RelDataType type) {
    return type.getSqlTypeName() == SqlTypeName.UUID ? UUID.class : super.getJavaClass(type);
  }

  @Override
  public Charset getDefaultCharset() {
    return UTF_8;
  }

  /**
   * Calcite compares no strings of different character sets, and the views of a model file bring
   * types that another factory made, in Latin-1.
   */
  @Override
  public RelDataType copyType(RelDataType type) {
    if (type.isStruct()) {
      Builder row = builder().kind(type.getStructKind());
      type.getFieldList().forEach(field -> row.add(field.getName(), copyType(field.getType())));
      return createTypeWithNullability(row.build(), type.isNullable());
    }
    RelDataType copy = super.copyType(type);
    SqlCollation collation = copy.getCollation();
    return SqlTypeUtil.inCharFamily(copy) && collation != null
        ? createTypeWithCharsetAndCollation(copy, UTF_8, collation)
        : copy;
  }

  @Override
  public @Nullable RelDataType leastRestrictive(
      List<RelDataType> types, SqlTypeMappingRule mappingRule) {
    RelDataType common = super.leastRestrictive(types, mappingRule);
    return common == null ? null : keepScale(this, common, types);
  }

  /**
   * Where whole and fractional digits do not both fit a DECIMAL, Calcite rounds the fraction away,
   * silently. Keeping it turns that into an overflow error, for values that really are too long.
   */
  static RelDataType keepScale(
      RelDataTypeFactory factory, RelDataType common, List<RelDataType> types) {
    if (!SqlTypeUtil.isDecimal(common)) {
      return common;
    }
    int scale =
        types.stream()
            .filter(SqlTypeUtil::isDecimal)
            .mapToInt(RelDataType::getScale)
            .max()
            .orElse(0);
    return scale <= common.getScale()
        ? common
        : factory.createTypeWithNullability(
            factory.createSqlType(SqlTypeName.DECIMAL, common.getPrecision(), scale),
            common.isNullable());
  }
}
