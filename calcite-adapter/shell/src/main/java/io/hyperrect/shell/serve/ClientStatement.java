package io.hyperrect.shell.serve;

import io.hyperrect.driver.internal.jdbc.JdbcPreparedStatement;
import io.hyperrect.driver.internal.jdbc.JdbcResultSet;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.jdbc.StatementInfo;
import org.apache.calcite.avatica.remote.TypedValue;
import org.jspecify.annotations.Nullable;

/** A client's statement, which hands out its result in frames. */
final class ClientStatement extends StatementInfo {
  /** The most rows in a response, so that no client makes the server hold a whole result. */
  private static final int FRAME_ROWS = 10_000;

  private final Statement own;

  ClientStatement(Statement statement) {
    super(statement);
    own = statement;
  }

  /** Limits the rows of later results. As in the protocol, 0 changes nothing, and -1 lifts it. */
  void limitTo(long maxRows) throws SQLException {
    if (maxRows != 0) {
      own.setLargeMaxRows(Math.max(maxRows, 0));
    }
  }

  void execute(String sql) throws SQLException {
    setResultSet(null);
    own.execute(sql);
    setResultSet(own.getResultSet());
  }

  void execute(List<TypedValue> parameters) throws SQLException {
    setResultSet(null);
    bind(parameters).execute();
    setResultSet(own.getResultSet());
  }

  long[] executeBatch(List<List<TypedValue>> batch) throws SQLException {
    prepared().clearBatch();
    for (List<TypedValue> parameters : batch) {
      bind(parameters).addBatch();
    }
    return prepared().executeLargeBatch();
  }

  /** What the last execution gave: a count, or the columns and the first frame. */
  Meta.MetaResultSet outcome(
      Meta.StatementHandle handle, int frameRows, Serialization serialization) throws SQLException {
    if (!(getResultSet() instanceof JdbcResultSet rows)) {
      return Meta.MetaResultSet.count(handle.connectionId, handle.id, own.getLargeUpdateCount());
    }
    int most = AvaticaStatement.DEFAULT_FETCH_SIZE;
    return Meta.MetaResultSet.create(
        handle.connectionId,
        handle.id,
        true,
        WireTypes.of(rows.signature(), serialization),
        frame(0, frameRows <= 0 ? most : Math.min(frameRows, most), serialization));
  }

  /** The next rows of the result. */
  Meta.Frame frame(long offset, int frameRows, Serialization serialization) throws SQLException {
    if (!(getResultSet() instanceof JdbcResultSet result)) {
      return Meta.Frame.EMPTY;
    }
    int most = frameRows <= 0 ? FRAME_ROWS : Math.min(frameRows, FRAME_ROWS);
    List<Object> rows = new ArrayList<>();
    while (rows.size() < most) {
      if (!result.next()) {
        result.close();
        return new Meta.Frame(offset, true, rows);
      }
      @Nullable Object[] cells = new Object[result.signature().columns.size()];
      for (int i = 0; i < cells.length; i++) {
        cells[i] = WireValues.cell(result, i + 1, serialization);
      }
      rows.add(cells);
    }
    return new Meta.Frame(offset, false, rows);
  }

  private JdbcPreparedStatement bind(List<TypedValue> parameters) throws SQLException {
    JdbcPreparedStatement prepared = prepared();
    prepared.clearParameters();
    for (int i = 0; i < parameters.size(); i++) {
      if (parameters.get(i) != null) {
        prepared.setObject(i + 1, WireValues.parameter(parameters.get(i)));
      }
    }
    return prepared;
  }

  private JdbcPreparedStatement prepared() {
    if (own instanceof JdbcPreparedStatement prepared) {
      return prepared;
    }
    throw new HyperrectException(ErrorCode.INVALID_QUERY, "The statement was not prepared");
  }
}
