package io.hyperrect.engine.plan.codec;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.type.JsonTextType;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.util.List;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.TimeUnit;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rel.type.StructKind;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** Calcite's types, with all that tells two of them apart. */
final class TypeCodec {
  private static final String JSON_TEXT = "JSON_TEXT";
  private static final List<Class<?>> JAVA_CLASSES =
      List.of(
          boolean.class,
          byte.class,
          short.class,
          int.class,
          long.class,
          float.class,
          double.class,
          Boolean.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          String.class,
          BigDecimal.class,
          ByteString.class);

  private TypeCodec() {}

  static void write(RelDataType type, FrameWriter out) {
    if (type instanceof JsonTextType json) {
      write(json.content(), out.putString(JSON_TEXT).putBoolean(type.isNullable()));
      return;
    }
    out.putString(type.getSqlTypeName().name()).putBoolean(type.isNullable());
    out.putBoolean(type instanceof RelDataTypeFactoryImpl.JavaType);
    SqlIntervalQualifier interval = type.getIntervalQualifier();
    if (type instanceof RelDataTypeFactoryImpl.JavaType java) {
      if (!JAVA_CLASSES.contains(java.getJavaClass())) {
        throw new Unportable(type);
      }
      out.putByte(JAVA_CLASSES.indexOf(java.getJavaClass()));
    } else if (type.isStruct()) {
      out.putString(type.getStructKind().name()).putCount(type.getFieldCount());
      for (RelDataTypeField field : type.getFieldList()) {
        write(field.getType(), out.putString(field.getName()));
      }
    } else if (SqlTypeUtil.isMap(type)) {
      write(requireNonNull(type.getKeyType()), out);
      write(requireNonNull(type.getValueType()), out);
    } else if (type.getComponentType() != null) {
      write(type.getComponentType(), out);
    } else if (interval != null) {
      TimeUnit end = interval.getEndUnit();
      out.putString(interval.getStartUnit().name())
          .putInt(interval.getStartPrecisionPreservingDefault())
          .putString(end == null ? "" : end.name())
          .putInt(interval.getFractionalSecondPrecisionPreservingDefault());
    } else if (!(type instanceof IntervalType)) {
      out.putInt(type.getPrecision()).putInt(type.getScale());
    }
    if (SqlTypeUtil.inCharFamily(type)) {
      out.putString(requireNonNull(type.getCharset()).name());
      writeCollation(requireNonNull(type.getCollation()), out);
    }
  }

  static RelDataType read(FrameReader in, RelDataTypeFactory types) {
    String kind = in.getString();
    boolean nullable = in.getBoolean();
    if (kind.equals(JSON_TEXT)) {
      return JsonTextType.of(read(in, types), nullable, types);
    }
    SqlTypeName name = SqlTypeName.valueOf(kind);
    RelDataType type =
        in.getBoolean()
            ? types.createJavaType(JAVA_CLASSES.get(in.getByte()))
            : readSqlType(name, in, types);
    if (SqlTypeUtil.inCharFamily(type)) {
      Charset charset = Charset.forName(in.getString());
      SqlCollation collation = readCollation(in);
      if (!charset.equals(type.getCharset()) || !collation.equals(type.getCollation())) {
        type = types.createTypeWithCharsetAndCollation(type, charset, collation);
      }
    }
    return type.isNullable() == nullable ? type : types.enforceTypeWithNullability(type, nullable);
  }

  static void writeCollation(SqlCollation collation, FrameWriter out) {
    if (collation.getCollator() != null) {
      throw new Unportable(collation);
    }
    out.putString(collation.getCollationName()).putString(collation.getCoercibility().name());
  }

  static SqlCollation readCollation(FrameReader in) {
    return new SqlCollation(in.getString(), SqlCollation.Coercibility.valueOf(in.getString()));
  }

  private static RelDataType readSqlType(
      SqlTypeName name, FrameReader in, RelDataTypeFactory types) {
    if (SqlTypeName.INTERVAL_TYPES.contains(name)) {
      TimeUnit start = TimeUnit.valueOf(in.getString());
      int precision = in.getInt();
      String end = in.getString();
      return types.createSqlIntervalType(
          new SqlIntervalQualifier(
              start,
              precision,
              end.isEmpty() ? null : TimeUnit.valueOf(end),
              in.getInt(),
              SqlParserPos.ZERO));
    }
    return switch (name) {
      case ROW -> {
        RelDataTypeFactory.Builder row = types.builder().kind(StructKind.valueOf(in.getString()));
        for (int left = in.getCount(); left > 0; left--) {
          row.add(in.getString(), read(in, types));
        }
        yield row.build();
      }
      case MAP -> types.createMapType(read(in, types), read(in, types));
      case ARRAY -> types.createArrayType(read(in, types), -1);
      case MULTISET -> types.createMultisetType(read(in, types), -1);
      case OTHER -> IntervalType.INSTANCE;
      default -> {
        int precision = in.getInt();
        int scale = in.getInt();
        if (!name.allowsPrec() || precision == RelDataType.PRECISION_NOT_SPECIFIED) {
          yield types.createSqlType(name);
        }
        yield name.allowsScale()
            ? types.createSqlType(name, precision, scale)
            : types.createSqlType(name, precision);
      }
    };
  }
}
