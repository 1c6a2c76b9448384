package io.hyperrect.driver.internal.jdbc;

import com.google.common.base.Joiner;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.util.Cursor;
import org.apache.calcite.avatica.util.StructImpl;
import org.jspecify.annotations.Nullable;

/**
 * Reads a list or a row that holds dates or times, with the getters of a result's own columns.
 * Avatica's would move them by the JVM's zone, and cut their fractions.
 */
final class NestedTimes {
  private static final ColumnMetaData INDEX =
      column(
          0,
          "INDEX",
          ColumnMetaData.scalar(Types.INTEGER, "INTEGER", ColumnMetaData.Rep.INTEGER),
          0);

  private final AvaticaStatement statement;
  private final ColumnMetaData.AvaticaType type;
  private final List<?> parts;

  private NestedTimes(AvaticaStatement statement, ColumnMetaData.AvaticaType type, List<?> parts) {
    this.statement = statement;
    this.type = type;
    this.parts = parts;
  }

  /** Whether the type is such a list or row. */
  static boolean areIn(ColumnMetaData.AvaticaType type) {
    return type instanceof ColumnMetaData.ArrayType array
        ? holdsTimes(array.getComponent())
        : type instanceof ColumnMetaData.StructType struct
            && struct.columns.stream().anyMatch(field -> holdsTimes(field.type));
  }

  /** The reader of a cell of such a type, or null if it is NULL or a host's own object. */
  static @Nullable NestedTimes of(
      AvaticaStatement statement, ColumnMetaData.AvaticaType type, @Nullable Object cell) {
    Object parts = cell instanceof Object[] array ? Arrays.asList(array) : cell;
    return parts instanceof List<?> list ? new NestedTimes(statement, type, list) : null;
  }

  String text() throws SQLException {
    String items = Joiner.on(", ").useForNull("null").join(read(ResultSet::getString));
    return type instanceof ColumnMetaData.ArrayType ? "[" + items + "]" : "{" + items + "}";
  }

  /** An {@link Array} or a {@link java.sql.Struct}. */
  Object value() throws SQLException {
    return type instanceof ColumnMetaData.ArrayType array
        ? new Elements(array.getComponent())
        : new StructImpl(read(ResultSet::getObject));
  }

  private List<@Nullable Object> read(Getter getter) throws SQLException {
    List<@Nullable Object> values = new ArrayList<>();
    if (type instanceof ColumnMetaData.StructType struct) {
      List<Object[]> one = List.<Object[]>of(parts.toArray());
      try (ResultSet row = new Parts(statement, struct.columns, one)) {
        row.next();
        for (int field = 1; field <= struct.columns.size(); field++) {
          values.add(getter.get(row, field));
        }
      }
    } else {
      try (ResultSet rows = elements(1, parts.size())) {
        while (rows.next()) {
          values.add(getter.get(rows, 2));
        }
      }
    }
    return values;
  }

  private ResultSet elements(long first, int count) throws SQLException {
    if (first < 1 || count < 0 || first > parts.size() + 1L) {
      throw new SQLException("A list of " + parts.size() + " has no element " + first);
    }
    ColumnMetaData.AvaticaType element = ((ColumnMetaData.ArrayType) type).getComponent();
    // An element's type does not say how many digits a TIME has.
    boolean fractions =
        element.id == Types.TIME
            && parts.stream()
                .anyMatch(part -> part instanceof Integer millis && millis % 1000 != 0);
    List<Object[]> rows = new ArrayList<>();
    for (int i = (int) first; i <= parts.size() && rows.size() < count; i++) {
      rows.add(new Object[] {i, parts.get(i - 1)});
    }
    return new Parts(
        statement, List.of(INDEX, column(1, "VALUE", element, fractions ? 3 : 0)), rows);
  }

  private static boolean holdsTimes(ColumnMetaData.AvaticaType type) {
    return type.id == Types.DATE
        || type.id == Types.TIME
        || type.id == Types.TIMESTAMP
        || areIn(type);
  }

  private static ColumnMetaData column(
      int ordinal, String name, ColumnMetaData.AvaticaType type, int precision) {
    return new ColumnMetaData(
        ordinal,
        false,
        true,
        false,
        false,
        ResultSetMetaData.columnNullable,
        true,
        -1,
        name,
        name,
        null,
        precision,
        0,
        null,
        null,
        type,
        true,
        false,
        false,
        type.columnClassName());
  }

  private interface Getter {
    @Nullable Object get(ResultSet row, int column) throws SQLException;
  }

  /** The list as JDBC gives it. */
  private final class Elements implements Array {
    private final ColumnMetaData.AvaticaType element;

    Elements(ColumnMetaData.AvaticaType element) {
      this.element = element;
    }

    @Override
    public String getBaseTypeName() {
      return element.getName();
    }

    @Override
    public int getBaseType() {
      return element.id;
    }

    @Override
    public Object getArray() throws SQLException {
      return getArray(1, parts.size());
    }

    @Override
    public Object getArray(Map<String, Class<?>> unused) throws SQLException {
      return getArray();
    }

    @Override
    public Object getArray(long first, int count) throws SQLException {
      List<@Nullable Object> values = new ArrayList<>();
      try (ResultSet rows = elements(first, count)) {
        while (rows.next()) {
          Object value = rows.getObject(2);
          values.add(value instanceof Array inner ? inner.getArray() : value);
        }
      }
      return values.toArray();
    }

    @Override
    public Object getArray(long first, int count, Map<String, Class<?>> unused)
        throws SQLException {
      return getArray(first, count);
    }

    @Override
    public ResultSet getResultSet() throws SQLException {
      return elements(1, parts.size());
    }

    @Override
    public ResultSet getResultSet(Map<String, Class<?>> unused) throws SQLException {
      return getResultSet();
    }

    @Override
    public ResultSet getResultSet(long first, int count) throws SQLException {
      return elements(first, count);
    }

    @Override
    public ResultSet getResultSet(long first, int count, Map<String, Class<?>> unused)
        throws SQLException {
      return elements(first, count);
    }

    @Override
    public void free() {}

    @Override
    public String toString() {
      try {
        return text();
      } catch (SQLException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  /** Rows in memory, whose closing means nothing to the statement. */
  private static final class Parts extends TimeResultSet {
    private final List<Object[]> rows;
    private final List<Cursor.Accessor> internalValues;
    private boolean done;

    Parts(AvaticaStatement statement, List<ColumnMetaData> columns, List<Object[]> rows)
        throws SQLException {
      super(
          statement,
          Meta.Signature.create(
              columns, "", List.of(), Meta.CursorFactory.ARRAY, Meta.StatementType.SELECT));
      this.rows = rows;
      execute2(new ArrayCursor(List.<Object>copyOf(rows).iterator()), columns);
      internalValues = internalAccessors();
    }

    @Override
    boolean hasRows() {
      return !rows.isEmpty();
    }

    @Override
    public @Nullable Object internalValue(int column) throws SQLException {
      return internalValues.get(column - 1).getObject();
    }

    @Override
    public void close() {
      done = true;
    }

    @Override
    public boolean isClosed() {
      return done;
    }
  }
}
