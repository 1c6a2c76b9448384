package io.hyperrect.dialect;

import static io.hyperrect.jdbc.Sql.connect;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WarningsTest {
  private static Connection connection;

  @BeforeAll
  static void open(@TempDir Path folder) throws IOException, SQLException {
    Files.writeString(folder.resolve("a.csv"), "id,day,price\n7,2024-01-07,1.25\n");
    Files.writeString(folder.resolve("b.csv"), "id\n007\n");
    connection = connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    connection.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT EXTRACT(DOW FROM day), EXTRACT(DOW FROM day) FROM a  | date_part('dow', d)
      SELECT 1 FROM a ORDER BY EXTRACT(DOW FROM day)              | date_part('dow', d)
      SELECT CAST(price AS DECIMAL) FROM a                        | x::numeric
      SELECT sum(TRY_CAST(price * 1e0 AS NUMERIC)) FROM a         | x::numeric
      SELECT price ISNULL FROM a                                  | Write IS NULL
      SELECT 1_000                                                | number 1 with the alias _000
          SELECT id ^ 2 FROM a                                        | power(a, b)
          SELECT 1 FROM a JOIN b ON a.id = b.id                       | The text b.id is matched with the integer a.id
      SELECT 1 FROM a, b WHERE b.id = a.id                        | The text b.id is matched with the integer a.id
      SELECT 1 FROM a JOIN b ON (a.id + 0, 1) = (trim(b.id), 1)   | with the integer a.id + 0 as
      SELECT 1 FROM a WHERE id = ANY (SELECT id FROM b)           | '007' equals 7
      SELECT max(coalesce(id, '0')) FROM a                        | Leave out the quotes
      `SELECT '1' || id * 3 FROM a`                               | Put parentheses
      SELECT 1 FROM a SEMI JOIN b USING (id)                      | The text id is matched
      SELECT 1 FROM a JOIN b USING (id)                           | '007' equals 7
      SELECT 1 FROM a WHERE id IN (SELECT id FROM b)              | '007' equals 7
      """)
  void eachRunWarnsOnceWithTheRemedy(String sql, String remedy) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int run = 0; run < 2; run++) {
        statement.executeQuery().close();
        assertThat(statement.getWarnings().getMessage()).contains(remedy);
        assertThat((Throwable) statement.getWarnings().getNextWarning()).isNull();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT EXTRACT(ISODOW FROM day), DAYOFWEEK(day) FROM a",
        "SELECT price::numeric, CAST(price AS DECIMAL(9)), CAST(id AS DECIMAL) FROM a",
        "SELECT 1 FROM a JOIN b ON a.id = b.id::bigint AND a.id::text <> b.id WHERE a.id = '7'"
      })
  void theRemedyIsSilent(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.executeQuery(sql).close();
      assertThat((Throwable) statement.getWarnings()).isNull();
    }
  }
}
