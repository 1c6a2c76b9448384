package io.hyperrect.driver.internal.database;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.physical.QueryVariables;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.runtime.Enumerables;
import org.apache.calcite.runtime.FlatLists;
import org.jspecify.annotations.Nullable;

/**
 * A query that is ready to be sent. Generated code calls it.
 *
 * @param arguments the expression for each of its parameters, which reads no column
 * @param computes whether it has arithmetic, whose overflow is then our query's
 */
public record DatabaseStatement(
    Database database, String sql, List<RexNode> arguments, RelDataType rowType, boolean computes) {
  private static final int ROWS_BETWEEN_CHECKS = 1024;

  /** The rows as arrays. Each enumerator sends the query anew, once a row is asked for. */
  Enumerable<@Nullable Object[]> rows(DataContext context, @Nullable Object[] values) {
    StatementRun run =
        context.get(QueryVariables.CANCELLATION) instanceof StatementRun own ? own : null;
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<@Nullable Object[]> enumerator() {
        return new Fetch(run, values);
      }
    };
  }

  /** Rows as Calcite's operators expect them: a list for no column, the value itself for one. */
  public Enumerable<?> bind(DataContext context, @Nullable Object[] values) {
    Enumerable<@Nullable Object[]> rows = rows(context, values);
    return switch (rowType.getFieldCount()) {
      case 0 -> rows.select(row -> FlatLists.of());
      case 1 -> Enumerables.slice0(rows);
      default -> rows;
    };
  }

  private void set(PreparedStatement statement, @Nullable Object[] values) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      ValueKind kind = requireNonNull(ValueKind.of(arguments.get(i).getType()));
      Object value = values[i];
      if (value == null) {
        statement.setNull(i + 1, kind.jdbcType());
      } else if (value instanceof String text && !database.dialect().takes(text)) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "The database '%s' takes no text with a NUL or half a surrogate pair"
                .formatted(database.name()));
      } else {
        database.dialect().bind(statement, i + 1, kind.toJdbc(value));
      }
    }
  }

  /** One run of the query. */
  private final class Fetch implements Enumerator<@Nullable Object[]> {
    private final @Nullable StatementRun run;
    private final @Nullable Object[] values;
    private final AtomicReference<@Nullable DatabaseCursor> cursor = new AtomicReference<>();
    private final List<DatabaseDialect.CellReader> readers = new ArrayList<>();
    private @Nullable ResultSet result;
    private @Nullable Object[] row = {};
    private long count;

    Fetch(@Nullable StatementRun run, @Nullable Object[] values) {
      this.run = run;
      this.values = values;
    }

    @Override
    public @Nullable Object[] current() {
      return row;
    }

    @Override
    public boolean moveNext() {
      boolean found = false;
      try {
        if (count % ROWS_BETWEEN_CHECKS == 0) {
          checkRun();
        }
        if (count++ == 0) {
          open();
        }
        DatabaseCursor open = cursor.get();
        if (open != null && open.next()) {
          read();
          found = true;
        }
        return found;
      } catch (SQLException e) {
        checkRun();
        throw computes && "22003".equals(e.getSQLState())
            ? new HyperrectException(
                ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: " + e.getMessage(), e)
            : database.failure(e);
      } finally {
        if (!found) {
          close();
        }
      }
    }

    @Override
    public void reset() {
      close();
      count = 0;
    }

    @Override
    public void close() {
      DatabaseCursor open = cursor.getAndSet(null);
      try {
        if (open != null) {
          open.close();
        }
      } catch (SQLException e) {
        // The pool discards a broken connection, and a query that only read has nothing to lose.
      }
    }

    private void checkRun() {
      if (run != null) {
        run.check();
      }
    }

    private void open() throws SQLException {
      DatabaseCursor opened = new DatabaseCursor(database, run);
      cursor.set(opened);
      ResultSet rows = opened.execute(sql, statement -> set(statement, values));
      result = rows;
      readers.clear();
      for (RelDataTypeField field : rowType.getFieldList()) {
        readers.add(database.dialect().reader(rows, field.getIndex() + 1, field.getType()));
      }
    }

    private void read() throws SQLException {
      row = new Object[readers.size()];
      for (int column = 0; column < row.length; column++) {
        try {
          row[column] = readers.get(column).read();
        } catch (ArithmeticException e) {
          RelDataTypeField field = rowType.getFieldList().get(column);
          throw new HyperrectException(
              ErrorCode.NUMERIC_OVERFLOW,
              "Numeric overflow: %s of the database '%s' has the value %s, which does not fit %s. Cast it there, in a view."
                  .formatted(
                      field.getName(),
                      database.name(),
                      requireNonNull(result).getString(column + 1),
                      field.getType()),
              e);
        }
      }
    }
  }
}
