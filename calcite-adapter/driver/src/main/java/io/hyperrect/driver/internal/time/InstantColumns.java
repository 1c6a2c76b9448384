package io.hyperrect.driver.internal.time;

import java.sql.SQLException;

/** What JDBC's metadata does not tell of a result, since it calls a file's instants TIMESTAMP. */
public interface InstantColumns {
  /** Whether a column, counted from 1, holds instants and not times on some clock. */
  boolean isInstant(int column) throws SQLException;
}
