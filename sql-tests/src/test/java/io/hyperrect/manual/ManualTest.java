package io.hyperrect.manual;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.commands.Run;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each {@code sql} and {@code sh} block of the README and the manual. A {@code text} block
 * right after one is its output, which {@code -Dmanual.write} writes anew.
 */
class ManualTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));

  /** TutorialTest follows the first, and the second has only benchmarks. */
  private static final Set<String> NOT_RUN = Set.of("tutorial.md", "performance.md");

  private static final Pattern EXAMPLE =
      Pattern.compile("(?s)```(sql|sh)\n(.*?)```(?:\n\n```text\n(.*?)```)?");
  private static final String MORE = "...";

  static List<String> pages() throws IOException {
    try (Stream<Path> manual = Files.list(ROOT.resolve("docs"))) {
      return Stream.concat(
              Stream.of("README.md", "CONTRIBUTING.md"),
              manual
                  .map(file -> "docs/" + file.getFileName())
                  .filter(name -> name.endsWith(".md"))
                  .sorted())
          .toList();
    }
  }

  static List<String> pagesToRun() throws IOException {
    return pages().stream().filter(page -> !NOT_RUN.contains(page.replace("docs/", ""))).toList();
  }

  @ParameterizedTest
  @MethodSource("pagesToRun")
  void examplesPrintWhatThePageShows(String page, @TempDir Path scratch) throws Exception {
    String text = Files.readString(ROOT.resolve(page));
    StringBuilder current = new StringBuilder();
    int copied = 0;
    try (ExampleShell shell = new ExampleShell(ROOT, scratch)) {
      for (MatchResult example : EXAMPLE.matcher(text).results().toList()) {
        String code = example.group(2);
        String shown = example.group(3);
        Run run = example.group(1).equals("sql") ? shell.sql(code) : shell.script(code);
        boolean fails = shown != null && shown.startsWith("Error:");
        assertThat(run.exit() != 0)
            .as("%s: failure of%n%s%s", page, code, run.err())
            .isEqualTo(fails);
        if (shown != null) {
          current.append(text, copied, example.start(3));
          current.append(
              fails ? run.err().replaceAll("(?m)^Try .*\\R", "") : excerpt(run.out(), shown));
          copied = example.end(3);
        }
      }
    }
    current.append(text, copied, text.length());
    if (Boolean.getBoolean("manual.write")) {
      Files.writeString(ROOT.resolve(page), current);
    }
    assertThat(ROOT.resolve(page))
        .usingCharset(StandardCharsets.UTF_8)
        .hasContent(current.toString());
  }

  /** The columns, or the paragraph, that a page shows if it marks the output as an excerpt. */
  private static String excerpt(String output, String shown) {
    String first = shown.lines().findFirst().orElse("");
    if (first.endsWith("| " + MORE)) {
      return columns(output.lines().toList(), List.of(first.split(" *\\| *", -1)));
    } else if (first.equals(MORE)) {
      String word = shown.split("\\s+", -1)[1];
      return Arrays.stream(output.split("\n\n", -1))
          .filter(paragraph -> paragraph.startsWith(word + " "))
          .collect(Collectors.joining("\n\n", MORE + "\n", "\n" + MORE + "\n"));
    }
    return output;
  }

  private static String columns(List<String> table, List<String> wanted) {
    List<MatchResult> spans =
        Pattern.compile("-+").matcher(table.get(1).replace("-+-", "   ")).results().toList();
    StringBuilder excerpt = new StringBuilder();
    for (int row = 0; row < table.size(); row++) {
      for (MatchResult span : spans) {
        if (wanted.contains(cell(table.get(0), span).strip())) {
          excerpt.append(cell(table.get(row), span)).append(row == 1 ? "-+-" : " | ");
        }
      }
      excerpt.append(row == 1 ? "---" : MORE).append('\n');
    }
    return excerpt.toString();
  }

  private static String cell(String line, MatchResult span) {
    return (line + " ".repeat(span.end())).substring(span.start(), span.end());
  }

  @ParameterizedTest
  @MethodSource("pages")
  void linksLeadSomewhere(String page) throws IOException {
    Path file = ROOT.resolve(page);
    Matcher link =
        Pattern.compile("]\\((?!https?:)([^)#\\s]*)(?:#([^)]+))?\\)")
            .matcher(Files.readString(file));
    while (link.find()) {
      Path target = link.group(1).isEmpty() ? file : file.resolveSibling(link.group(1));
      assertThat(target).as("%s: %s", page, link.group()).exists();
      if (link.group(2) != null) {
        assertThat(anchors(target)).as("%s: %s", page, link.group()).contains(link.group(2));
      }
    }
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(
            line -> line.toLowerCase(Locale.ROOT).replaceAll("^#+ |[^\\w -]", "").replace(' ', '-'))
        .toList();
  }
}
