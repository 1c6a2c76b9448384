package io.hyperrect.shell.serve;

import java.sql.Types;
import java.util.List;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.ColumnMetaData.AvaticaType;
import org.apache.calcite.avatica.ColumnMetaData.Rep;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.SqlType;

/** The types as which columns travel: their own, wherever Avatica's client can read those. */
final class WireTypes {
  /** The protocol counts times in milliseconds. */
  private static final int FRACTION_DIGITS = 3;

  private WireTypes() {}

  /** The signature that a client is sent for a statement's own. */
  static Meta.Signature of(Meta.Signature own, Serialization serialization) {
    return new Meta.Signature(
        of(own.columns, serialization),
        own.sql,
        own.parameters,
        null,
        Meta.CursorFactory.LIST,
        null);
  }

  /** Whether values of the type are sent as the text that they print as. */
  static boolean travelsAsText(AvaticaType type, Serialization serialization) {
    return switch (type.id) {
      case Types.TIME_WITH_TIMEZONE, Types.TIMESTAMP_WITH_TIMEZONE -> true;
      // The client cannot read its own JSON for this type.
      case Types.STRUCT -> serialization == Serialization.JSON;
      // The client insists on a Long for these, and reads a small number in JSON as an Integer.
      default -> serialization == Serialization.JSON && isDayTimeInterval(type);
    };
  }

  private static boolean isDayTimeInterval(AvaticaType type) {
    return type.name.startsWith("INTERVAL_") && !type.name.matches("INTERVAL_(YEAR|MONTH).*");
  }

  private static List<ColumnMetaData> of(
      List<ColumnMetaData> columns, Serialization serialization) {
    return columns.stream().map(column -> of(column, serialization)).toList();
  }

  private static ColumnMetaData of(ColumnMetaData column, Serialization serialization) {
    AvaticaType type = of(column.type, serialization);
    boolean timed = type.id == Types.TIME || type.id == Types.TIMESTAMP;
    return new ColumnMetaData(
        column.ordinal,
        column.autoIncrement,
        column.caseSensitive,
        column.searchable,
        column.currency,
        column.nullable,
        column.signed,
        column.displaySize,
        column.label,
        column.columnName,
        column.schemaName,
        timed ? Math.min(column.precision, FRACTION_DIGITS) : column.precision,
        timed ? Math.min(column.scale, FRACTION_DIGITS) : column.scale,
        column.tableName,
        column.catalogName,
        type,
        column.readOnly,
        column.writable,
        column.definitelyWritable,
        type.id == column.type.id ? column.columnClassName : type.columnClassName());
  }

  private static AvaticaType of(AvaticaType type, Serialization serialization) {
    if (type instanceof ColumnMetaData.ArrayType array) {
      return ColumnMetaData.array(elementOf(array, serialization), type.name, Rep.ARRAY);
    } else if (travelsAsText(type, serialization)) {
      return ColumnMetaData.scalar(Types.VARCHAR, "VARCHAR", Rep.STRING);
    } else if (type instanceof ColumnMetaData.StructType struct) {
      return ColumnMetaData.struct(of(struct.columns, serialization));
    }
    return ColumnMetaData.scalar(type.id, type.name, Rep.of(SqlType.valueOf(type.id).internal));
  }

  /** The client allows for JSON's untyped numbers in columns by itself, but not in arrays. */
  private static AvaticaType elementOf(
      ColumnMetaData.ArrayType array, Serialization serialization) {
    AvaticaType element = of(array.getComponent(), serialization);
    if (!(element instanceof ColumnMetaData.ScalarType)) {
      return element;
    }
    Rep boxed = Rep.serialRepOf(SqlType.valueOf(element.id));
    boolean untyped =
        serialization == Serialization.JSON && Number.class.isAssignableFrom(boxed.clazz);
    return element.setRep(untyped ? Rep.NUMBER : boxed);
  }
}
