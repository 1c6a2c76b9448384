package io.hyperrect.manual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class PythonTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));

  @Test
  void theExamplePrintsWhatThePageShows() throws IOException, InterruptedException {
    assumeTrue(hasLibraries(), "needs python3 on the PATH, with JPype and pandas");
    String[] blocks =
        Files.readString(ROOT.resolve("docs/python.md")).split("```(python\n|text\n)?", -1);
    // The classes under test stand in for the jar.
    String program =
        "import os\n"
            + blocks[1].replaceFirst("\\[\".*\\.jar\"]", "os.environ['JARS'].split(os.pathsep)");
    ProcessBuilder python =
        new ProcessBuilder("python3", "-c", program)
            .directory(ROOT.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    python.environment().put("JARS", System.getProperty("java.class.path"));
    python.environment().put("JAVA_HOME", System.getProperty("java.home"));

    Process process = python.start();

    assertThat(new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
        .isEqualToNormalizingNewlines(blocks[3]);
    assertThat(process.waitFor()).isZero();
  }

  private static boolean hasLibraries() throws InterruptedException {
    try {
      return new ProcessBuilder("python3", "-c", "import jpype, pandas")
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start()
              .waitFor()
          == 0;
    } catch (IOException noPython) {
      return false;
    }
  }
}
