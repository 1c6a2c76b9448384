package io.hyperrect.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.fail;

import com.google.common.io.Resources;
import io.hyperrect.support.Answers;
import io.hyperrect.support.PostgresServer;
import io.hyperrect.support.ValueTable;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each expression has PostgreSQL's value in every row, as a kernel and as generated code. */
class FunctionsTest {
  private static PostgresServer server;
  private static Connection postgres;
  private static Connection kernels;
  private static Connection generated;

  @BeforeAll
  static void load(@TempDir Path folder) throws IOException, SQLException {
    server = PostgresServer.start();
    postgres = server.connect();
    ValueTable table = new ValueTable(1, 600);
    table.loadInto(postgres);
    String url = table.write(folder);
    kernels = DriverManager.getConnection(url);
    generated = DriverManager.getConnection(url + ";disable=vector-kernels");
  }

  @AfterAll
  static void close() throws IOException, SQLException {
    if (server != null) {
      kernels.close();
      generated.close();
      postgres.close();
      server.close();
    }
  }

  /** A line is an expression, and after {@code =>} its spelling in PostgreSQL if that differs. */
  static List<String> expressions() throws IOException {
    return Resources.readLines(Resources.getResource(FunctionsTest.class, "functions.txt"), UTF_8)
        .stream()
        .filter(line -> !line.isBlank())
        .toList();
  }

  @ParameterizedTest
  @MethodSource("expressions")
  void anExpressionHasPostgresValue(String line) throws SQLException {
    String[] spellings = line.split(" => ");
    String query = "SELECT id, %s FROM t ORDER BY id";
    List<List<Object>> expected =
        Answers.of(postgres, query.formatted(spellings[spellings.length - 1]));
    for (Connection ours : List.of(kernels, generated)) {
      List<List<Object>> actual = Answers.of(ours, query.formatted(spellings[0]));
      int row = Answers.mismatch(actual, expected);
      if (row >= 0) {
        fail(
            "%s gives %s and not %s%s, for %s",
            spellings[0],
            actual.get(row),
            expected.get(row),
            ours.equals(kernels) ? "" : " without kernels",
            Answers.of(postgres, "SELECT * FROM t WHERE id = " + row));
      }
    }
  }
}
