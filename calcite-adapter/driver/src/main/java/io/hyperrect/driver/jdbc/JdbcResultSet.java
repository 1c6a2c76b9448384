package io.hyperrect.driver.jdbc;

import io.hyperrect.driver.errors.SqlErrors;
import io.hyperrect.driver.session.Execution;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaResultSetMetaData;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/** A streaming result. Another thread may close it while a row is being computed. */
final class JdbcResultSet extends CheckedResultSet {
  private static final int IDLE = 0;
  private static final int BUSY = 1;
  private static final int RELEASED = 2;

  private final Execution execution;
  private final Enumerator<Object> rows;
  private final long maxRows;
  private final AtomicInteger phase = new AtomicInteger(IDLE);
  private long delivered;
  private boolean exhausted;
  private volatile boolean abandoned;

  JdbcResultSet(
      AvaticaStatement statement,
      Meta.Signature signature,
      Execution execution,
      Enumerator<Object> rows)
      throws SQLException {
    super(
        statement,
        null,
        signature,
        new AvaticaResultSetMetaData(statement, null, signature),
        statement.connection.getTimeZone(),
        null);
    this.execution = execution;
    this.rows = rows;
    maxRows = statement.getLargeMaxRows() == 0 ? Long.MAX_VALUE : statement.getLargeMaxRows();
    execute2(
        signature.cursorFactory.style == Meta.Style.ARRAY
            ? new ArrayCursor(new RowIterator())
            : MetaImpl.createCursor(signature.cursorFactory, RowIterator::new),
        signature.columns);
  }

  /** Ends a statement's previous result, without the closing of the statement that may entail. */
  static void discard(@Nullable AvaticaResultSet previous) {
    if (previous instanceof JdbcResultSet ours) {
      ours.abandon();
    } else if (previous != null) {
      previous.close();
    }
  }

  @Override
  public boolean next() throws SQLException {
    checkOpen();
    if (!phase.compareAndSet(IDLE, BUSY)) {
      if (exhausted) {
        return false;
      }
      throw SqlErrors.toSqlException(
          new HyperrectException(ErrorCode.CANCELLED, "The result ended with an earlier error"));
    }
    boolean more = false;
    try {
      execution.check();
      more = super.next();
      exhausted = !more;
      return more;
    } catch (RuntimeException | AssertionError | LinkageError | VirtualMachineError e) {
      throw SqlErrors.toSqlException(execution.explain(e));
    } finally {
      phase.set(IDLE);
      if (!more || abandoned) {
        release();
      }
    }
  }

  @Override
  public void close() {
    abandon();
    // Avatica's close drops the cursor, which a thread that is still inside next() is using.
    if (phase.get() == RELEASED) {
      super.close();
    }
  }

  @Override
  public boolean isClosed() {
    return abandoned;
  }

  /** Gives dates and times as {@code java.time} has them, untouched by any time zone. */
  @Override
  public <T> @Nullable T getObject(int column, Class<T> type) throws SQLException {
    return TypedCells.read(this, column, type);
  }

  @Override
  public <T> @Nullable T getObject(String label, Class<T> type) throws SQLException {
    return getObject(findColumn(label), type);
  }

  private void abandon() {
    abandoned = true;
    release();
  }

  /** Stops the work, and frees the rows unless a thread is inside them: that one does it later. */
  private void release() {
    execution.stop();
    if (phase.compareAndSet(IDLE, RELEASED)) {
      rows.close();
    }
  }

  /** Avatica's cursor asks {@code hasNext} exactly once before each {@code next}. */
  private final class RowIterator implements Iterator<Object> {
    @Override
    public boolean hasNext() {
      return delivered++ < maxRows && rows.moveNext();
    }

    @Override
    public Object next() {
      return rows.current();
    }
  }
}
