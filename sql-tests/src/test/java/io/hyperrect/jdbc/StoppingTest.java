package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.driver.internal.jdbc.JdbcStatement;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cancel, time-out and close stop work that gives no row, and leave the connection usable. */
@Timeout(60)
class StoppingTest {
  @TempDir private static Path folder;

  @BeforeAll
  static void writeData() throws IOException {
    Sql.writeNumbers(folder);
  }

  @ParameterizedTest
  @CsvSource({
    "always,cancel",
    "always,statement",
    "always,connection",
    "never,cancel",
    "never,statement"
  })
  void anotherThreadStopsAQuery(String joins, String how) throws Exception {
    try (Connection connection = connect(joins);
        Statement statement = connection.createStatement()) {
      FutureTask<List<String>> query =
          new FutureTask<>(() -> Sql.rows(statement.executeQuery(Sql.ENDLESS)));
      new Thread(query).start();
      Sql.await(() -> ((JdbcStatement) statement).step().equals("Running"));
      Thread.sleep(100);
      switch (how) {
        case "cancel" -> statement.cancel();
        case "statement" -> statement.close();
        default -> connection.close();
      }
      assertThatThrownBy(query::get)
          .cause()
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("57014"));
      Sql.await(() -> !Sql.isAnythingRunning());
      if (how.equals("cancel")) {
        assertThat(Sql.rows(statement.executeQuery("SELECT MAX(n) FROM numbers")))
            .containsExactly("10000");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        Sql.ENDLESS,
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT 1 - n FROM r) SELECT MAX(n) FROM r",
        "SELECT COUNT(*) FROM numbers WHERE repeat('a', 60) || n SIMILAR TO '%a%a%a%a%a%a%a%a%a%a%a%a%b'",
        "SELECT COUNT(*) FROM numbers WHERE repeat('a', 60) || n ~ '^(a+)+\\1$b'"
      })
  void aTimeOutStopsAQuery(String sql) throws Exception {
    try (Connection connection = connect("auto");
        PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setQueryTimeout(1);
      assertThatThrownBy(() -> Sql.rows(statement.executeQuery()))
          .isInstanceOf(SQLTimeoutException.class);
      Sql.await(() -> !Sql.isAnythingRunning());
      assertThat(Sql.rows(connection, "SELECT MIN(n) FROM numbers")).containsExactly("1");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "always"})
  void aFewRowsOfAHugeProductComeAtOnce(String joins) throws Exception {
    String product = "SELECT * FROM numbers a, numbers b, numbers c";
    try (Connection connection = connect(joins);
        Statement statement = connection.createStatement()) {
      assertThat(Sql.rows(connection, product + " LIMIT 10")).hasSize(10);
      ResultSet abandoned = statement.executeQuery(product);
      assertThat(abandoned.next()).isTrue();
      abandoned.close();
      Sql.await(() -> !Sql.isAnythingRunning());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"always", "never"})
  void aTimeOutStopsADatabaseThatIsStillComputing(String joins) throws Exception {
    String url = "jdbc:h2:mem:slow";
    try (Connection h2 = DriverManager.getConnection(url)) {
      Sql.execute(
          h2, "CREATE VIEW slow AS SELECT MAX(MOD(x, 7)) AS n FROM SYSTEM_RANGE(1, 1000000000000)");
      try (Connection connection =
              Sql.connect("joins=" + joins + ";data=" + folder + ",db=" + url);
          PreparedStatement statement =
              connection.prepareStatement(
                  "SELECT COUNT(*) FROM db.slow s JOIN numbers USING (n)")) {
        statement.setQueryTimeout(1);
        assertThatThrownBy(() -> Sql.rows(statement.executeQuery()))
            .isInstanceOf(SQLTimeoutException.class);
        Sql.await(() -> !Sql.isAnythingRunning());
      }
    }
  }

  private static Connection connect(String joins) throws SQLException {
    return Sql.connect("machines=2,1;joins=" + joins + ";data=" + folder);
  }
}
