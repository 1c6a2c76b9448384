package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.avatica.util.Cursor;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/** A streaming result. Another thread may close it while a row is being computed. */
public final class JdbcResultSet extends TimeResultSet {
  private static final int IDLE = 0;
  private static final int BUSY = 1;
  private static final int RELEASED = 2;

  private final RunningQueries.Entry entry;
  private final StatementRun execution;
  private final Enumerator<Object> rows;
  private final long maxRows;
  private final AtomicInteger phase = new AtomicInteger(IDLE);
  private final @Nullable UnaryOperator<@Nullable Object> withTimestamps;
  private long delivered;
  private boolean exhausted;
  private boolean anyRow;

  /** Whether a row has been computed that the cursor has not yet moved to. */
  private boolean ahead;

  private final List<Cursor.Accessor> internalValues;

  private volatile boolean abandoned;

  JdbcResultSet(
      AvaticaStatement statement,
      Meta.Signature signature,
      RunningQueries.Entry entry,
      Enumerator<Object> rows,
      long maxRows)
      throws SQLException {
    super(statement, signature);
    withTimestamps = CellTimestamp.inRows(signature);
    this.entry = entry;
    execution = entry.run();
    this.rows = rows;
    this.maxRows = maxRows;
    execute2(
        signature.cursorFactory.style == Meta.Style.ARRAY
            ? new ArrayCursor(new RowIterator())
            : MetaImpl.createCursor(signature.cursorFactory, RowIterator::new),
        signature.columns);
    internalValues = internalAccessors();
  }

  /** The columns, with the types of elements and fields that JDBC's metadata leaves out. */
  public Meta.Signature signature() {
    return signature;
  }

  @Override
  public @Nullable Object internalValue(int column) throws SQLException {
    return internalValues.get(column - 1).getObject();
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
    return advance(true);
  }

  @Override
  boolean hasRows() throws SQLException {
    return anyRow || advance(false);
  }

  /** Computes a row unless one is ahead, and moves the cursor to it if asked to. */
  private boolean advance(boolean move) throws SQLException {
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
      more = move ? super.next() : computeRow();
      anyRow |= more;
      exhausted = !more;
      return more;
    } catch (RuntimeException | AssertionError | LinkageError | VirtualMachineError e) {
      HyperrectException failure = execution.explain(e);
      entry.end(failure);
      throw SqlErrors.toSqlException(failure);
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

  @Override
  public <T> @Nullable T getObject(String label, Class<T> type) throws SQLException {
    return getObject(findColumn(label), type);
  }

  private boolean computeRow() {
    ahead = ahead || (delivered++ < maxRows && rows.moveNext());
    return ahead;
  }

  private void abandon() {
    abandoned = true;
    release();
  }

  /** Stops the work, and frees the rows unless a thread is inside them: that one does it later. */
  private void release() {
    execution.stop();
    if (phase.compareAndSet(IDLE, RELEASED)) {
      entry.end(null);
      rows.close();
    }
  }

  /** Avatica's cursor asks {@code hasNext} exactly once before each {@code next}. */
  private final class RowIterator implements Iterator<Object> {
    @Override
    public boolean hasNext() {
      return computeRow();
    }

    @Override
    @SuppressWarnings("NullAway") // A row of one column is its value.
    public Object next() {
      ahead = false;
      return withTimestamps == null ? rows.current() : withTimestamps.apply(rows.current());
    }
  }
}
