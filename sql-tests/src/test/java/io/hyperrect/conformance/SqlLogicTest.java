package io.hyperrect.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.hyperrect.conformance.LogicTestFile.Query;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * SQLite's select1 to select5 on unequal machines. It runs every 37th query; {@code
 * -Dsqllogictest.step=1} runs all 8,884.
 */
class SqlLogicTest {
  private static final int STEP = Integer.getInteger("sqllogictest.step", 37);
  private static final int TIMEOUT_SECONDS = 120;
  private static final String SETTINGS = "joins=always;machines=8,4,2,1,1;data=";

  @TempDir private Path folder;

  @ParameterizedTest(name = "{0}")
  @ValueSource(strings = {"select1", "select2", "select3", "select4", "select5"})
  void givesSqlitesAnswers(String name) throws IOException, SQLException {
    LogicTestFile file = LogicTestFile.read(name);
    file.writeTables(folder);
    assertThat(file.queries()).hasSizeGreaterThan(700);
    List<String> failures = new ArrayList<>();
    try (Connection connection = Sql.connect(SETTINGS + folder)) {
      for (int i = 0; i < file.queries().size(); i += STEP) {
        Query query = file.queries().get(i);
        List<String> answer = answer(query, connection);
        if (!answer.equals(query.expected())) {
          failures.add(
              "%s.test:%d expected %s, got %s%n%s"
                  .formatted(name, query.line(), query.expected(), answer, query.sql()));
        }
      }
    }
    assertThat(failures).as("%d failures", failures.size()).isEmpty();
  }

  @Test
  void theJoinOf64TablesIsOneNode() throws IOException, SQLException {
    LogicTestFile file = LogicTestFile.read("select5");
    file.writeTables(folder);
    try (Connection connection = Sql.connect(SETTINGS + folder)) {
      String sql = Iterables.getLast(file.queries()).sql();
      assertThat(Sql.explain(connection, sql))
          .containsOnlyOnce("Join(")
          .contains("HeteroHyperRectangleJoin(", "a63(");
    }
  }

  private static List<String> answer(Query query, Connection connection) {
    try {
      return query.answer(connection, TIMEOUT_SECONDS);
    } catch (SQLException e) {
      return List.of(e.toString());
    }
  }
}
