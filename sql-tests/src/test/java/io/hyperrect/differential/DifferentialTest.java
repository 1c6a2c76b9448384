package io.hyperrect.differential;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
}
