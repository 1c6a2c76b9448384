package io.hyperrect.driver.internal.jdbc;

import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Properties;
import java.util.TimeZone;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaFactory;
import org.apache.calcite.avatica.AvaticaPreparedStatement;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaResultSetMetaData;
import org.apache.calcite.avatica.AvaticaSpecificDatabaseMetaData;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.DriverVersion;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.QueryState;
import org.apache.calcite.avatica.UnregisteredDriver;
import org.jspecify.annotations.Nullable;

/** What Avatica's base classes call to make our objects. It is not registered as a driver. */
final class JdbcFactory extends UnregisteredDriver implements AvaticaFactory {
  static final JdbcFactory INSTANCE = new JdbcFactory();

  private JdbcFactory() {}

  @Override
  protected AvaticaFactory createFactory() {
    return this;
  }

  @Override
  protected DriverVersion createDriverVersion() {
    int major = Version.major();
    int minor = Version.minor();
    return new DriverVersion(
        "hyperrect JDBC driver",
        Version.TEXT,
        "hyperrect",
        Version.TEXT,
        false,
        major,
        minor,
        major,
        minor);
  }

  @Override
  protected String getConnectStringPrefix() {
    return JdbcConnection.URL_PREFIX;
  }

  @Override
  public Meta createMeta(AvaticaConnection connection) {
    return new CatalogMeta((JdbcConnection) connection);
  }

  @Override
  public int getJdbcMajorVersion() {
    return 4;
  }

  @Override
  public int getJdbcMinorVersion() {
    return 2;
  }

  @Override
  public AvaticaConnection newConnection(
      UnregisteredDriver driver, AvaticaFactory factory, String url, Properties info) {
    throw new UnsupportedOperationException("Connections are opened by HyperrectDriver");
  }

  @Override
  public AvaticaStatement newStatement(
      AvaticaConnection connection,
      Meta.@Nullable StatementHandle handle,
      int type,
      int concurrency,
      int holdability) {
    return new JdbcStatement((JdbcConnection) connection, handle, type, concurrency, holdability);
  }

  @Override
  public AvaticaPreparedStatement newPreparedStatement(
      AvaticaConnection connection,
      Meta.@Nullable StatementHandle handle,
      Meta.Signature signature,
      int type,
      int concurrency,
      int holdability) {
    throw new UnsupportedOperationException("Statements are prepared by the connection");
  }

  @Override
  public AvaticaResultSet newResultSet(
      AvaticaStatement statement,
      QueryState state,
      Meta.Signature signature,
      TimeZone timeZone,
      Meta.Frame firstFrame)
      throws SQLException {
    return new MetadataResultSet(
        statement,
        state,
        signature,
        newResultSetMetaData(statement, signature),
        timeZone,
        firstFrame);
  }

  @Override
  public AvaticaSpecificDatabaseMetaData newDatabaseMetaData(AvaticaConnection connection) {
    return new JdbcDatabaseMetaData((JdbcConnection) connection);
  }

  @Override
  public ResultSetMetaData newResultSetMetaData(
      AvaticaStatement statement, Meta.Signature signature) {
    return new AvaticaResultSetMetaData(statement, null, signature);
  }
}
