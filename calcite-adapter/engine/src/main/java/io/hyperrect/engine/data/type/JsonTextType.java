package io.hyperrect.engine.data.type;

import java.nio.charset.Charset;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystem;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.type.BasicSqlType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * The type of a file's nested column: a VARCHAR of JSON text, which also knows what the text holds.
 * It is stored, compared and shown as any other text. What it holds gives types to {@code
 * meta.channel}, {@code tags[1]} and {@code UNNEST(tags)}.
 */
public final class JsonTextType extends BasicSqlType {
  private final RelDataType text;
  private final RelDataType content;

  private JsonTextType(
      RelDataTypeSystem system, RelDataType text, RelDataType content, boolean nullable) {
    super(system, SqlTypeName.VARCHAR, nullable);
    this.text = text;
    this.content = content;
    computeDigest();
  }

  /**
   * The type of a value that is read from JSON: a scalar type itself, and otherwise text.
   *
   * @param content a scalar type, or a row, an array or a map of such contents, or ANY
   */
  public static RelDataType of(RelDataType content, boolean nullable, RelDataTypeFactory types) {
    boolean nested =
        content.isStruct()
            || SqlTypeUtil.isCollection(content)
            || SqlTypeUtil.isMap(content)
            || content.getSqlTypeName() == SqlTypeName.ANY;
    RelDataType text = types.createSqlType(SqlTypeName.VARCHAR);
    return types.createTypeWithNullability(
        nested ? new JsonTextType(types.getTypeSystem(), text, content, nullable) : content,
        nullable);
  }

  public RelDataType content() {
    return content;
  }

  @Override
  public BasicSqlType createWithNullability(boolean nullable) {
    return nullable == isNullable ? this : new JsonTextType(typeSystem, text, content, nullable);
  }

  @Override
  public @Nullable Charset getCharset() {
    return text.getCharset();
  }

  @Override
  public @Nullable SqlCollation getCollation() {
    return text.getCollation();
  }

  @Override
  protected void generateTypeString(StringBuilder out, boolean withDetail) {
    super.generateTypeString(out, withDetail);
    // The superclass asks once before the fields are set.
    if (withDetail && content != null) {
      out.append(" HOLDING (").append(content.getFullTypeString()).append(')');
    }
  }
}
