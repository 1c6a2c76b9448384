package io.hyperrect.embedding;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import io.hyperrect.conformance.LogicTestFile;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The schema factory under Calcite's own driver. */
public class SchemaFactoryTest {
  private static final String NODE = "HeteroHyperRectangleJoin(";
  private static final String FRIENDS = "SELECT Name FROM people JOIN knows ON id = b WHERE a = 2";

  @TempDir private Path folder;

  /** Writes a model file with these operands into the folder, and connects to it. */
  public static Connection connect(Path folder, String operands) throws IOException, SQLException {
    Path model =
        Files.writeString(
            folder.resolve("calcite.model"),
            """
            {"version": "1.0", "defaultSchema": "s", "schemas": [{"name": "s", "type": "custom",
              "factory": "io.hyperrect.driver.HyperrectSchemaFactory", "operand": {%s}}]}"""
                .formatted(operands.replace('\'', '"')));
    return DriverManager.getConnection("jdbc:calcite:lex=JAVA;model=" + model);
  }

  @BeforeEach
  void writeTables() throws IOException {
    Sql.writePeople(folder);
  }

  @Test
  void pathsStartAtTheModelFile() throws IOException, SQLException {
    Files.writeString(
        folder.resolve("two.json"), "{\"machines\": [{\"weight\": 2}, {\"weight\": 1}]}");
    String operands = "'data': ['knows.csv', 'folk=people.csv'], 'machines': 'two.json'";
    try (Connection connection = connect(folder, operands)) {
      String sql = FRIENDS.replace("people", "folk");
      assertThat(Sql.explain(connection, sql)).contains(NODE, "machines=[2]");
      assertThat(Sql.rows(connection, sql)).containsExactly("Cé");
    }
  }

  @Test
  void connectionsKeepTheirOwnSettings() throws IOException, SQLException {
    try (Connection three = connect(folder, "'data': '.', 'machines': [4, 2, 1]");
        Connection off = connect(folder, "'data': '.', 'joins': 'never'");
        Connection plain = DriverManager.getConnection("jdbc:calcite:")) {
      assertThat(Sql.explain(three, FRIENDS)).contains("machines=[3]");
      assertThat(Sql.explain(off, FRIENDS)).doesNotContain(NODE);
      assertThat(Sql.explain(plain, "SELECT * FROM (VALUES 1, 2) a(x), (VALUES 1, 3) b(y)"))
          .doesNotContain(NODE);
    }
  }

  @Test
  void eachStatementSeesTheFilesAsTheyAre() throws IOException, SQLException {
    try (Connection connection = connect(folder, "'data': '.'")) {
      assertThat(Sql.rows(connection, FRIENDS)).containsExactly("Cé");
      Files.writeString(folder.resolve("knows.csv"), "b,a\n1,2\n");
      assertThat(Sql.rows(connection, FRIENDS)).containsExactly("Ann");
    }
  }

  @Test
  void sixtyFourTablesBecomeOneNode() throws IOException, SQLException {
    LogicTestFile file = LogicTestFile.read("select5");
    file.writeTables(folder);
    LogicTestFile.Query query = Iterables.getLast(file.queries());
    try (Connection connection = connect(folder, "'data': '.', 'machines': '4,2,1'")) {
      assertThat(Sql.explain(connection, query.sql())).containsOnlyOnce("Join(").contains("a63(");
      assertThat(query.answer(connection, 0)).isEqualTo(query.expected());
    }
  }

  @Test
  void aBadOperandIsNamed() {
    assertThatThrownBy(() -> connect(folder, "'data': '.', 'tilling': 'auto'"))
        .hasStackTraceContaining("Unknown setting 'tilling'");
    assertThatThrownBy(() -> connect(folder, "'data': 'absent.csv'"))
        .hasStackTraceContaining("absent.csv");
  }
}
