package io.hyperrect.driver.internal.catalog;

import io.hyperrect.driver.internal.database.Database;
import io.hyperrect.driver.internal.database.DatabaseSchema;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.driver.internal.settings.Settings;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.commons.dbcp2.BasicDataSource;

/** A database given as {@code NAME=jdbc:...}, whose tables are {@code NAME.table}. */
final class Attachment {
  private static final Pattern ARGUMENT =
      Pattern.compile("(?:([^=/\\\\]+?)=)??(jdbc:[^:]*:?).*", Pattern.DOTALL);
  private static final String POSTGRESQL = "jdbc:postgresql:";

  private final String name;
  private final BasicDataSource pool = new BasicDataSource();

  /** Prepares the pool, without connecting. No message shows the URL, which may hold a password. */
  Attachment(String argument, Settings settings, Map<String, String> environment) {
    Matcher parts = ARGUMENT.matcher(argument);
    if (!parts.matches() || parts.group(1) == null) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING, "A database needs a name: write NAME=jdbc:...");
    }
    name = parts.group(1);
    String url = argument.substring(parts.start(2));
    pool.setUrl(url);
    pool.setDriver(findDriver(url, parts.group(2), settings));
    pool.setMaxTotal(-1);
    pool.setJmxName(null);
    String suffix = name.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
    String user = environment.get("HYPERRECT_USER_" + suffix);
    String password = environment.get("HYPERRECT_PASSWORD_" + suffix);
    if (url.startsWith(POSTGRESQL)) {
      user = user == null ? environment.get("PGUSER") : user;
      password = password == null ? environment.get("PGPASSWORD") : password;
    }
    pool.setUsername(user);
    pool.setPassword(password);
  }

  static boolean isAttachment(String argument) {
    return ARGUMENT.matcher(argument).matches();
  }

  String name() {
    return name;
  }

  /** Adds the database's default schema, and below it each of its schemas by name. */
  void addTo(SchemaPlus root) {
    try (Connection connection = pool.getConnection()) {
      String catalog = connection.getCatalog();
      Database source = new Database(name, pool);
      SchemaPlus database =
          root.add(name, new DatabaseSchema(source, catalog, connection.getSchema()));
      try (ResultSet schemas = connection.getMetaData().getSchemas()) {
        while (schemas.next()) {
          String schema = schemas.getString("TABLE_SCHEM");
          database.add(schema, new DatabaseSchema(source, catalog, schema));
        }
      }
    } catch (SQLException e) {
      Throwable cause = e.getCause() instanceof SQLException unwrapped ? unwrapped : e;
      throw new HyperrectException(
          ErrorCode.SOURCE_FAILED,
          "Cannot connect to the database '" + name + "': " + cause.getMessage(),
          e);
    }
  }

  void close() {
    try {
      pool.close();
    } catch (SQLException e) {
      throw new HyperrectException(
          ErrorCode.SOURCE_FAILED,
          "Cannot close the database '" + name + "': " + e.getMessage(),
          e);
    }
  }

  /** Asks the class loaders, since DriverManager sees no driver in a tool's isolated loader. */
  private Driver findDriver(String url, String scheme, Settings settings) {
    ClassLoader own = Attachment.class.getClassLoader();
    ClassLoader loader =
        settings
            .text(Setting.DRIVERS)
            .<ClassLoader>map(jars -> new URLClassLoader(locate(jars), own))
            .orElse(own);
    try {
      for (Driver driver : ServiceLoader.load(Driver.class, loader)) {
        if (driver.acceptsURL(url)) {
          return driver;
        }
      }
      return DriverManager.getDriver(url);
    } catch (SQLException | ServiceConfigurationError e) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "No JDBC driver takes the %s URL of '%s'. Name the driver's jar in the setting drivers."
              .formatted(scheme, name),
          e);
    }
  }

  private static URL[] locate(String jars) {
    List<URL> urls = new ArrayList<>();
    for (String jar : jars.split(",", -1)) {
      File file = new File(jar.strip());
      if (!file.isFile()) {
        throw Setting.DRIVERS.invalid(jars, "there is no file " + file, null);
      }
      try {
        urls.add(file.toURI().toURL());
      } catch (MalformedURLException e) {
        throw Setting.DRIVERS.invalid(jars, e.getMessage(), e);
      }
    }
    return urls.toArray(URL[]::new);
  }
}
