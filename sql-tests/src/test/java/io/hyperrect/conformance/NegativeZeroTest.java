package io.hyperrect.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.HostTable;
import java.sql.Connection;
import java.sql.SQLException;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.sql.type.SqlTypeName;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A constant -0.0 equals 0.0 also where Calcite simplifies a condition on a host's rows. */
class NegativeZeroTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "x = CAST('-0.0' AS DOUBLE) AND x >= 0e0",
        "x = CAST('-0.0' AS REAL) AND x = 0e0",
        "x = CAST('-0' || '.0' AS DOUBLE) AND x >= 0e0",
        "x <= 0e0 * -1 AND x >= 0e0",
        "x IN (CAST('-0.0' AS DOUBLE), 1, 2) AND x >= 0e0"
      })
  void bothZerosMeetTheCondition(String condition) throws SQLException {
    double[] values = {0.0, -0.0, -1.0};
    try (Connection connection = Sql.connect("")) {
      connection
          .unwrap(CalciteConnection.class)
          .getRootSchema()
          .add(
              "d",
              HostTable.of("x", values.length, row -> new Object[] {values[row]})
                  .withType(SqlTypeName.DOUBLE));
      assertThat(Sql.rows(connection, "SELECT COUNT(*) FROM d WHERE " + condition))
          .containsExactly("2");
    }
  }
}
