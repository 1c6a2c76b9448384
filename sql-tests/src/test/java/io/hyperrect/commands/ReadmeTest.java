package io.hyperrect.commands;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ReadmeTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));

  @Test
  void theFirstCommandPrintsWhatTheReadmeShows() throws IOException {
    Matcher example =
        Pattern.compile(
                "\\./hyperrect sql (\\S+) --machines (\\S+) -e \"(.*?)\".*?```text\n(.*?)```",
                Pattern.DOTALL)
            .matcher(Files.readString(ROOT.resolve("README.md")));
    assertThat(example.find()).isTrue();
    String data = ROOT.resolve(example.group(1)).toString();

    Run answer = Run.of("sql", data, "--machines", example.group(2), "-e", example.group(3));
    Run plan =
        Run.of("sql", data, "--machines", example.group(2), "-e", "EXPLAIN " + example.group(3));

    assertThat(answer.out()).isEqualToNormalizingNewlines(example.group(4));
    assertThat(plan.out()).contains("HeteroHyperRectangleJoin", "machines=[4]");
  }
}
