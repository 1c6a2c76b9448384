package io.hyperrect.driver.internal.database;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.run.StatementRun;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A borrowed connection and its current result. Stopping the run ends any wait for them. */
final class DatabaseCursor implements AutoCloseable {
  private static final int FETCHED_ROWS = 10_000;

  /** Drivers cancel a query but not the fetching of its later rows; those are cut off. */
  private static final int CANCELS_BEFORE_ABORT = 10;

  private final Database database;
  private final Connection connection;
  private final @Nullable Future<?> watch;
  private volatile @Nullable PreparedStatement statement;
  private @Nullable ResultSet rows;

  private final AtomicBoolean waiting = new AtomicBoolean();
  private int cancels;

  /** Sets a statement's parameters. */
  @FunctionalInterface
  interface Binder {
    void bind(PreparedStatement statement) throws SQLException;
  }

  DatabaseCursor(Database database, @Nullable StatementRun run) throws SQLException {
    this.database = database;
    connection = database.connections().getConnection();
    watch = run == null ? null : run.whileStopped(this::interrupt);
  }

  Connection connection() {
    return connection;
  }

  /** Runs a query in place of the last one. Move through its result with {@link #next}. */
  ResultSet execute(String sql, Binder binder) throws SQLException {
    PreparedStatement earlier = statement;
    if (earlier == null) {
      database.dialect().begin(connection);
    } else {
      earlier.close();
    }
    PreparedStatement prepared = connection.prepareStatement(sql);
    statement = prepared;
    prepared.setFetchSize(FETCHED_ROWS);
    binder.bind(prepared);
    waiting.setRelease(true);
    try {
      rows = prepared.executeQuery();
      return rows;
    } finally {
      waiting.setRelease(false);
    }
  }

  boolean next() throws SQLException {
    waiting.setRelease(true);
    try {
      return requireNonNull(rows).next();
    } finally {
      waiting.setRelease(false);
    }
  }

  @Override
  public void close() throws SQLException {
    PreparedStatement last = statement;
    try (connection;
        last) {
      if (!connection.isClosed() && !connection.getAutoCommit()) {
        connection.rollback();
      }
    } finally {
      if (watch != null) {
        watch.cancel(false);
      }
    }
  }

  private void interrupt() {
    PreparedStatement running = statement;
    if (running == null || !waiting.get()) {
      return;
    }
    try {
      if (++cancels > CANCELS_BEFORE_ABORT) {
        connection.abort(Runnable::run);
      } else {
        running.cancel();
      }
    } catch (SQLException e) {
      // It has just ended, or its driver cannot cancel. The run stops when the database answers.
    }
  }
}
