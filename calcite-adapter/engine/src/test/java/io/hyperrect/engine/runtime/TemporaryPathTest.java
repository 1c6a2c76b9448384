package io.hyperrect.engine.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TemporaryPathTest {
  @TempDir private Path folder;

  /** A process that makes a folder, says so, and waits. */
  static final class Owner {
    private Owner() {}

    public static void main(String[] arguments) throws IOException {
      try (TemporaryPath temporary = new TemporaryPath(Path.of(arguments[0]))) {
        Files.writeString(Files.createDirectory(temporary.path()).resolve("rows"), "1");
        System.out.println(temporary.path());
        int unused = System.in.read();
      }
    }
  }

  @Test
  void whatAKilledProcessLeftIsRemovedAndNothingElse() throws Exception {
    Path bystander = Files.writeString(folder.resolve("result.part"), "");
    Process owner =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Owner.class.getName(),
                folder.toString())
            .start();
    try {
      Path theirs = Path.of(owner.inputReader().readLine());
      new TemporaryPath(folder).close();
      assertThat(theirs).isNotEmptyDirectory();
    } finally {
      owner.destroyForcibly().waitFor();
    }
    try (TemporaryPath ours = new TemporaryPath(folder)) {
      Files.createFile(ours.path());
      new TemporaryPath(folder).close();
      assertThat(ours.path()).exists();
    }
    assertThat(folder.toFile().listFiles()).containsExactly(bystander.toFile());
  }
}
