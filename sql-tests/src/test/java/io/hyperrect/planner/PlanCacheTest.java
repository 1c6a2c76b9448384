package io.hyperrect.planner;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static io.hyperrect.jdbc.Sql.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.runtime.Hook;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A query that is run again keeps its plan, but only while that gives what a new one would. */
class PlanCacheTest {
  private static final String SUM = "SELECT SUM(n) FROM t";

  @TempDir private Path folder;

  private Connection open(String settings) throws IOException, SQLException {
    Files.writeString(folder.resolve("t.csv"), "n\n1\n2\n");
    return connect("data=" + folder + settings);
  }

  private static int timesPlanned(Connection connection) throws SQLException {
    List<Object> parsed = new ArrayList<>();
    try (Hook.Closeable hook = Hook.PARSE_TREE.addThread((Consumer<Object>) parsed::add)) {
      for (int run = 0; run < 3; run++) {
        assertThat(rows(connection, SUM)).containsExactly("3");
      }
    }
    return parsed.size();
  }

  @Test
  void aQueryIsPlannedOnceUnlessThatIsSwitchedOffOrOthersCanChangeTheSchemas()
      throws IOException, SQLException {
    try (Connection plain = open("");
        Connection off = open(";disable=plan-cache")) {
      assertThat(timesPlanned(plain)).isOne();
      assertThat(timesPlanned(off)).isEqualTo(3);
      plain.unwrap(CalciteConnection.class);
      assertThat(timesPlanned(plain)).isEqualTo(3);
    }
  }

  @Test
  void changedFilesViewsAndTablesAreSeen() throws IOException, SQLException {
    try (Connection connection = open("")) {
      assertThat(rows(connection, SUM)).containsExactly("3");
      Files.writeString(folder.resolve("t.csv"), "m,n\n0,1.5\n0,2.25\n");
      assertThat(rows(connection, SUM)).containsExactly("3.75");
      for (String kind : List.of("VIEW v", "TABLE k")) {
        for (String value : List.of("1", "2")) {
          execute(connection, "CREATE OR REPLACE " + kind + " AS SELECT " + value + " AS n");
          assertThat(rows(connection, "SELECT n FROM " + kind.split(" ")[1]))
              .containsExactly(value);
        }
      }
    }
  }

  @Test
  void aPreparedStatementDescribesItsLatestPlan() throws IOException, SQLException {
    try (Connection connection = open("");
        PreparedStatement query = connection.prepareStatement("SELECT * FROM t")) {
      Files.writeString(folder.resolve("t.csv"), "m,n\n0,1.5\n");
      assertThat(rows(query.executeQuery())).containsExactly("0|1.5");
      assertThat(query.getMetaData().getColumnCount()).isEqualTo(2);
    }
  }

  @Test
  void aViewMeansTheSameToEveryStatement() throws IOException, SQLException {
    try (Connection connection = open("")) {
      execute(connection, "CREATE TABLE columns AS SELECT 7 AS n");
      execute(connection, "CREATE VIEW v AS SELECT COUNT(*) FROM columns");
      assertThatThrownBy(() -> execute(connection, "CREATE VIEW w AS SELECT n FROM t WHERE n = ?"))
          .hasMessageContaining("A view cannot have a parameter");
      connection.setSchema("information_schema");
      assertThat(rows(connection, "SELECT * FROM main.v")).containsExactly("1");
    }
  }

  @Test
  void eachRunHasItsOwnValuesWarningsAndErrors() throws Exception {
    try (Connection connection = open("");
        Statement statement = connection.createStatement()) {
      assertThat(rows(connection, "SELECT RAND()")).isNotEqualTo(rows(connection, "SELECT RAND()"));
      List<String> earlier = rows(connection, "SELECT now()");
      Thread.sleep(5);
      assertThat(rows(connection, "SELECT now()")).isNotEqualTo(earlier);
      for (int run = 0; run < 2; run++) {
        statement.execute("SELECT CAST(n / 2.0 AS DECIMAL) FROM t");
        assertThat(statement.getWarnings().getMessage()).contains("without a scale");
        assertThatThrownBy(() -> rows(connection, "SELECT 1 / (n - 1) FROM t"))
            .hasMessageContaining("line 1, column 8");
      }
    }
  }
}
