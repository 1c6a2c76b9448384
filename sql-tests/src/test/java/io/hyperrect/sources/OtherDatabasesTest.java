package io.hyperrect.sources;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.reflect.Reflection;
import io.hyperrect.driver.internal.database.Database;
import io.hyperrect.driver.internal.database.DatabaseSchema;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.time.temporal.Temporal;
import java.util.Arrays;
import javax.sql.DataSource;
import org.apache.calcite.jdbc.CalciteConnection;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Databases whose drivers say less than PostgreSQL's. */
class OtherDatabasesTest {
  /** Stands for a driver from before {@code java.time}, in front of H2. */
  private static <T> T older(Class<T> type, Object target) {
    return Reflection.newProxy(
        type,
        (proxy, method, arguments) -> {
          if (arguments != null
              && Arrays.stream(arguments)
                  .anyMatch(
                      each ->
                          each instanceof Temporal
                              || (each instanceof Class<?> wanted
                                  && Temporal.class.isAssignableFrom(wanted)))) {
            throw new SQLFeatureNotSupportedException();
          }
          Object result = method.invoke(target, arguments);
          return result instanceof Connection
                  || result instanceof PreparedStatement
                  || result instanceof ResultSet
              ? older(method.getReturnType(), result)
              : result;
        });
  }

  @Test
  void aDriverWithoutJavaTimeGivesAndTakesDates() throws SQLException {
    JdbcDataSource h2 = new JdbcDataSource();
    h2.setURL("jdbc:h2:mem:older");
    try (Connection kept = h2.getConnection();
        Connection ours = Sql.connect("")) {
      Sql.execute(
          kept,
          """
          CREATE TABLE t (d DATE, c TIME, s TIMESTAMP);
          INSERT INTO t VALUES ('1969-12-31', '02:30:00', '2024-03-10 02:30:00.5'), (NULL, NULL, NULL)""");
      ours.unwrap(CalciteConnection.class)
          .getRootSchema()
          .add(
              "db",
              new DatabaseSchema(new Database("db", older(DataSource.class, h2)), null, "PUBLIC"));
      assertThat(
              Answers.of(
                  ours,
                  "SELECT * FROM db.t WHERE d IS NULL OR d = DATE '1969-12-31' AND s > TIMESTAMP '2024-03-10 02:30:00'"))
          .map(String::valueOf)
          .containsExactlyInAnyOrder(
              "[1969-12-31, 02:30, 2024-03-10 02:30:00.5]", "[null, null, null]");
    }
  }

  @Test
  void numbersAndTimesThatJdbcHasNoCodeForAreKnownByName(@TempDir Path folder) throws SQLException {
    String url = "jdbc:duckdb:" + folder.resolve("wide.duckdb");
    try (Connection duckDb = DriverManager.getConnection(url)) {
      Sql.execute(
          duckDb,
          """
          CREATE TABLE t (h HUGEINT, u UBIGINT, s TIMESTAMP_S);
          INSERT INTO t VALUES (9, 9, '2024-01-02'), (10, 18446744073709551615, '2024-01-01')""");
    }
    try (Connection ours = Sql.connect("data=db=" + url)) {
      assertThat(Sql.rows(ours, "SELECT max(h), max(u), extract(day FROM max(s)) FROM db.t"))
          .containsExactly("10|18446744073709551615|2");
    }
  }
}
