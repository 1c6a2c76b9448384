package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.shell.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The interactive shell in a pseudo-terminal, which util-linux's {@code script} provides. */
@Timeout(300)
class ShellTest {
  private static final Path SCRIPT = Path.of("/usr/bin/script");
  private static final String PROMPT = "hyperrect>";

  @TempDir private Path folder;
  private Process shell;
  private Path screen;
  private int seen;

  @AfterEach
  void stop() {
    if (shell != null) {
      shell.descendants().forEach(ProcessHandle::destroyForcibly);
      shell.destroyForcibly();
    }
  }

  @Test
  void aSessionCompletesCancelsAndRemembers() throws Exception {
    start();
    await("Tables: knows, numbers, people", "Machines: 2,1", PROMPT);

    type("SELECT '[', (Name) FROM peo\t p\rWHERE p.ye\t = 1990;\r");
    await("| Ann", "1 row (", PROMPT);

    type(Sql.ENDLESS + ";\r");
    await("(Ctrl-C cancels)");
    type("\003");
    await("Error: The query was cancelled", PROMPT);

    type("SELECT (1;\r");
    await("Error: Syntax error", PROMPT);

    type("!outputformat csv\r");
    type("!describe knows\r");
    await("b,INTEGER,NO", PROMPT);

    type("\004");
    assertThat(shell.waitFor()).isZero();
    assertThat(Files.readString(screen)).doesNotContainIgnoringCase("warning");
    assertThat(folder.resolve(".hyperrect_history")).content(UTF_8).contains("p.\"year\" = 1990;");
  }

  private void start() throws IOException {
    assumeTrue(
        Files.exists(SCRIPT) && Files.exists(Path.of("/proc/self/fd")),
        "it needs Linux and script");
    Sql.writePeople(folder);
    Sql.writeNumbers(folder);
    screen = folder.resolve(".screen");
    // A build that runs in the background ignores SIGINT, and so would the shell.
    String command =
        "stty cols 200 rows 50; reset='env --default-signal=INT'; $reset true || reset=;"
            + " exec $reset \"$JAVA\" --enable-native-access=ALL-UNNAMED "
            + Main.class.getName()
            + " sql . --machines 2,1";
    ProcessBuilder builder =
        new ProcessBuilder(SCRIPT.toString(), "-qec", command, "/dev/null")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(screen.toFile());
    builder
        .environment()
        .putAll(
            Map.of(
                "JAVA", Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "CLASSPATH", System.getProperty("java.class.path"),
                "HOME", folder.toString(),
                "SHELL", "/bin/sh",
                "TERM", "xterm"));
    shell = builder.start();
  }

  private void type(String keys) throws IOException {
    shell.getOutputStream().write(keys.getBytes(UTF_8));
    shell.getOutputStream().flush();
  }

  /** Waits for each text in turn, after all that was awaited before. */
  private void await(String... texts) throws IOException, InterruptedException {
    for (String text : texts) {
      for (int i = 0; i < 1200 && shell.isAlive() && !unseen().contains(text); i++) {
        Thread.sleep(50);
      }
      assertThat(unseen()).contains(text);
      seen += unseen().indexOf(text) + text.length();
    }
  }

  private String unseen() throws IOException {
    return new String(Files.readAllBytes(screen), UTF_8).substring(seen);
  }
}
