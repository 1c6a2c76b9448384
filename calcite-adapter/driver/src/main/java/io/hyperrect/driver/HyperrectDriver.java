package io.hyperrect.driver;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.jdbc.Version;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * The JDBC driver for URLs of the form {@code jdbc:hyperrect:data=PATH,NAME=PATH;name=value}.
 * {@link DriverManager} finds it by itself.
 *
 * <p>A connection unwraps to Calcite's {@code CalciteConnection}, whose root schema takes further
 * schemas, tables and functions.
 */
public final class HyperrectDriver implements java.sql.Driver {
  static {
    try {
      DriverManager.registerDriver(new HyperrectDriver());
    } catch (SQLException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  /** Creates a driver. All instances behave alike. */
  public HyperrectDriver() {}

  @Override
  public @Nullable Connection connect(String url, @Nullable Properties info) throws SQLException {
    if (!acceptsURL(url)) {
      return null;
    }
    try {
      return JdbcConnection.open(url, ConnectionRequest.parse(suffix(url), orEmpty(info)));
    } catch (RuntimeException e) {
      throw SqlErrors.toSqlException(e);
    }
  }

  @Override
  public boolean acceptsURL(@Nullable String url) throws SQLException {
    if (url == null) {
      throw new SQLException("The URL is null");
    }
    return url.startsWith(JdbcConnection.URL_PREFIX);
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(@Nullable String url, @Nullable Properties info)
      throws SQLException {
    try {
      return ConnectionRequest.describe(
          url != null && acceptsURL(url) ? suffix(url) : "", orEmpty(info));
    } catch (RuntimeException e) {
      throw SqlErrors.toSqlException(e);
    }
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
    throw new SQLFeatureNotSupportedException("hyperrect does not use java.util.logging");
  }

  private static String suffix(String url) {
    return url.substring(JdbcConnection.URL_PREFIX.length());
  }

  private static Properties orEmpty(@Nullable Properties info) {
    return info == null ? new Properties() : info;
  }
}
