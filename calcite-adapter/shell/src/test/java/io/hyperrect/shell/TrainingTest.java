package io.hyperrect.shell;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainingTest {
  /** The launcher hides a failure, after which every start would be slower. */
  @Test
  void everyCommandSucceeds(@TempDir Path folder) throws IOException {
    StringWriter errors = new StringWriter();
    assertThat(Training.run(folder, new PrintWriter(errors))).as("%s", errors).isZero();
  }
}
