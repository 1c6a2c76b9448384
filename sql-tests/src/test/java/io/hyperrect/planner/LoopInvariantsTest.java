package io.hyperrect.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.HostTable;
import java.sql.Connection;
import java.sql.SQLException;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.SchemaPlus;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A sub-query that draws a random value runs for each outer row. */
class LoopInvariantsTest {
  @ParameterizedTest
  @CsvSource({"k >= 0, 1", "k >= 0 AND v + RAND() >= o.x - o.x, 5"})
  void onlyWhatReadsTheOuterRowRunsAgain(String condition, int scans) throws SQLException {
    HostTable inner = HostTable.of("k,v", 40, row -> new Object[] {row % 4, row});
    try (Connection connection = Sql.connect("")) {
      SchemaPlus root = connection.unwrap(CalciteConnection.class).getRootSchema();
      root.add("h", inner);
      root.add("o", HostTable.of("x", 5, row -> new Object[] {row}));
      String sql =
          """
          SELECT x, (SELECT SUM(n) FROM (SELECT k, COUNT(*) AS n FROM h WHERE %s GROUP BY k) g
            WHERE g.k < o.x - RAND() / 2)
          FROM o ORDER BY x""";
      assertThat(Sql.rows(connection, sql.formatted(condition)))
          .containsExactly("0|null", "1|10", "2|20", "3|30", "4|40");
      assertThat(inner.scans()).isEqualTo(scans);
    }
  }
}
