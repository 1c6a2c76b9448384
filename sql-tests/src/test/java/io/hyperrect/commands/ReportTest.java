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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
            "r.z='&lt;img src=x&gt;'", "r.z = s.z", "&lt;/pre&gt;&lt;script&gt;", ">hypercube<")
        .doesNotContain("Join 3", "VALUES 42", "<script", "<img", "href", "url(");
  }

  @Test
  void thePageShowsEveryOperatorAndEachMachinesTimeLine() throws IOException {
    Path page = folder.resolve("report.html");
    assertThat(
            run(page, "SELECT z, RANK() OVER (ORDER BY COUNT(*)) FROM r GROUP BY z ORDER BY z")
                .exit())
        .isZero();
    assertThat(Files.readString(page))
        .contains(">Scan<", ">Window<", ">Sort<", ">1,001<", "<title>Time line</title>")
        .containsPattern("<title>\\d+ \\w+: [\\d,.]+ to [\\d,.]+ ms</title>");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    SELECT COUNT(*) FROM e x JOIN e y ON y.s = x.d JOIN e z ON z.s = y.d AND z.d = x.s | x.s = z.d
    SELECT COUNT(*) FROM e p, e q WHERE q.d = p.s AND p.d > 1                          | p.s = q.d
    WITH f AS (SELECT * FROM e WHERE s > 0) SELECT COUNT(*) FROM f p JOIN f q USING (d) | p.d = q.d
    SELECT COUNT(*) FROM r, e WHERE r.z = 'k1' AND s IN (SELECT d FROM e other)        | e.s = other.d
    """)
  void atomsAndVariablesHaveTheNamesOfTheQuery(String sql, String variable) throws IOException {
    Files.writeString(
        Files.createDirectory(folder.resolve("data")).resolve("e.csv"), "s,d\n1,2\n2,3\n3,1\n");
    Path page = folder.resolve("report.html");
    assertThat(run(page, sql).exit()).isZero();
    assertThat(Files.readString(page)).contains(">" + variable + "<");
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
