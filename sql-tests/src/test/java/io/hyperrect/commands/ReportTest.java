package io.hyperrect.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.load.Analyzed;
import io.hyperrect.load.Generated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final String JOIN =
      "SELECT COUNT(*) /* </pre><script> */ FROM r JOIN s ON r.z = s.z";

  @TempDir private Path folder;

  private Run run(Path page, String sql) throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    IntFunction<String> keys = row -> row % 2 == 0 ? "<img src=x>" : "k" + row;
    Generated.write(data, "r", "z", 2000, keys);
    Generated.write(data, "s", "z", 2000, keys);
    return Run.of(
        "sql",
        data.toString(),
        "--machines",
        Analyzed.SEVENTEEN,
        "--joins",
        "always",
        "--format",
        "csv",
        "--report",
        page.toString(),
        "-e",
        sql);
  }

  @Test
  void thePageShowsEachJoinAndKeepsTextAsText() throws IOException {
    Path page = folder.resolve("report.html");
    Run run = run(page, "VALUES 42; " + JOIN + "; EXPLAIN ANALYZE SELECT COUNT(*) FROM r, s");
    assertThat(run.exit()).as(run.err()).isZero();
    assertThat(run.out()).contains("\n1001000\n");
    assertThat(Files.readString(page))
        .contains(
            "<h2>Join 2</h2>", ">1,001,000<", ">4,000,000<", "pale: predicted, solid: measured")
        .contains(
            "v0='&lt;img src=x&gt;'", "a0.z = a1.z", "&lt;/pre&gt;&lt;script&gt;", ">hypercube<")
        .doesNotContain("Join 3", "VALUES 42", "<script", "<img", "href", "url(");
  }

  @Test
  void withoutAJoinThePageSaysSo() throws IOException {
    Path page = folder.resolve("report.html");
    assertThat(run(page, "VALUES 1").exit()).isZero();
    assertThat(Files.readString(page)).contains("No join ran");
  }

  @Test
  void aFailedQueryLeavesTheEarlierPage() throws IOException {
    Path page = Files.writeString(folder.resolve("report.html"), "earlier");
    assertThat(run(page, JOIN + "; SELECT nothing").exit()).isEqualTo(1);
    assertThat(page).hasContent("earlier");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("data", "report.html");
  }

  @Test
  void aBadPathIsRefusedBeforeTheQueryRuns() throws IOException {
    Run run = run(folder.resolve("absent/report.html"), JOIN);
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("report.html: its folder does not exist");
  }
}
