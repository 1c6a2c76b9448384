package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.jdbc.Version;
import java.net.URL;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A driver that hands out one open connection, since sqlline can only connect to a URL. */
final class LentConnection implements Driver {
  private static final String URL = "jdbc:hyperrect-shell:";

  private final Connection connection;

  private LentConnection(Connection connection) {
    this.connection = connection;
  }

  /** Lets the borrower reach the connection through the URL that it is given, while it runs. */
  static void lend(Connection connection, Consumer<String> borrower) throws SQLException {
    Driver driver = new LentConnection(connection);
    DriverManager.registerDriver(driver);
    try {
      borrower.accept(URL);
    } finally {
      DriverManager.deregisterDriver(driver);
    }
  }

  @Override
  public @Nullable Connection connect(String url, Properties info) {
    return acceptsURL(url) ? connection : null;
  }

  @Override
  public boolean acceptsURL(String url) {
    return url.equals(URL);
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(String url, Properties info) {
    return new DriverPropertyInfo[0];
  }

  @Override
  public int getMajorVersion() {
    return Version.major();
  }

  @Override
  public int getMinorVersion() {
    return Version.minor();
  }

  @Override
  public boolean jdbcCompliant() {
    return false;
  }

  @Override
  public java.util.logging.Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException();
  }
}
