package io.hyperrect.differential;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DifferentialTest {
  @TempDir private Path folder;

  @Test
  void randomJoinsGiveDuckDbsAnswers() throws IOException, SQLException {
    new Differential(folder, "", UnaryOperator.identity()).check(0, 300);
  }

  @Test
  void randomOperatorsGiveDuckDbsAnswers() throws IOException, SQLException {
    new Differential(folder, "", UnaryOperator.identity())
        .drawing(EnumSet.allOf(QueryKind.class))
        .check(0, 330);
  }

  /**
   * A cycle in Volcano, predicates through INTERSECT, and a sum that is only said to be nullable.
   */
  @ParameterizedTest
  @ValueSource(ints = {619_176, 629_114, 682_470})
  void rarePlansOfCalcitesJoinsGiveDuckDbsAnswers(int number) throws IOException, SQLException {
    new Differential(folder, "", UnaryOperator.identity())
        .drawing(EnumSet.allOf(QueryKind.class))
        .check(number, 1);
  }
}
