package io.hyperrect.differential;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DifferentialTest {
  @TempDir private Path folder;

  @Test
  void randomQueriesGiveDuckDbsAnswers() throws IOException, SQLException {
    new Differential(folder, "", UnaryOperator.identity()).check(0, 300);
  }
}
