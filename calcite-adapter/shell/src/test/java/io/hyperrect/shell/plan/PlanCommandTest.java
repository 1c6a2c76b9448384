package io.hyperrect.shell.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

class PlanCommandTest {
  private static final String TRIANGLE = "R(x,y),S(y,z),T(z,x)";
  private static final Path EXAMPLES =
      Path.of(System.getProperty("hyperrect.root"), "docs/examples/plan");

  @TempDir Path folder;

  private static Run plan(String query, String sizes, String machines, String... more) {
    List<String> first =
        List.of("plan", "--query", query, "--sizes", sizes, "--machines", machines);
    return Run.of(Stream.concat(first.stream(), Stream.of(more)).toArray(String[]::new));
  }

  private static JsonNode json(Run run) throws IOException {
    return new ObjectMapper().readTree(run.output());
  }

  /** The text of each text element, from a parser that refuses malformed XML. */
  private static List<String> texts(Run run) throws Exception {
    NodeList nodes =
        DocumentBuilderFactory.newDefaultInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(run.output())))
            .getElementsByTagName("text");
    return IntStream.range(0, nodes.getLength())
        .mapToObj(i -> nodes.item(i).getTextContent())
        .toList();
  }

  @Test
  void jsonKeepsTheOrderOfVariablesAndMachines() throws IOException {
    JsonNode plan = json(plan("R(b,z),S(a,z)", "600,200", "1,3,1e-9", "--format", "json"));
    assertThat(plan.get("variables")).hasToString("[\"b\",\"z\",\"a\"]");
    assertThat(plan.get("load").asDouble()).isCloseTo(200, within(1e-4));
    assertThat(plan.get("box_bound").asDouble()).isCloseTo(200, within(1e-4));
    assertThat(plan.get("lower_bound").asDouble()).isCloseTo(150, within(1e-4));
    assertThat(plan.at("/machines/0/weight")).hasToString("1");
    assertThat(plan.at("/machines/0/box")).hasToString("[[0,1],[0.75,1],[0,1]]");
    assertThat(plan.at("/machines/1/box")).hasToString("[[0,1],[0,0.75],[0,1]]");
    assertThat(plan.at("/machines/2/box").isNull()).isTrue();
    assertThat(plan.at("/machines/2/load").asDouble()).isZero();
  }

  @Test
  void theTableShowsBoxesBoundsStrategiesAndWhatAMachineWouldBuy() {
    assertThat(plan("R(x,z),S(y,z)", "600,200", "3,1", "--add", "4").output())
        .containsPattern("load +200, 1.000 times the box bound")
        .containsPattern("lower bound +150\n")
        .containsPattern("vertex cover +z=1, total 1")
        .containsPattern("m1 +x/1 +200 +z\\[0.75,1\\) +R=1")
        .containsPattern("hypercube +266.667 +1.333 +1")
        .containsPattern("x/4 +100 +50.0% +100");
  }

  @Test
  void packingSaysWhenItIgnoresTheSizes() {
    assertThat(plan("R(a,b),S(b,c),T(c,d)", "9,5,1", "2,1", "--tiling", "packing").output())
        .containsPattern("tiling +packing \\(tiled as if the sizes were equal\\)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          R(x),S(y)            | 0,0     | 2,1             | false
          R(x),S(y)            | 5,5     | 1               | false
          R(x),S(y)            | 5,5     | 1,1,1,1         | false
          R(x,y),S(y,z),T(z,x) | 5,5,5   | 1,1,1,1,1,1,1,1 | true
          R(a),S(b),T(c),U(d)  | 5,5,5,5 | 1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1 | true
          """)
  void thePictureHasProjectionsBeyondTwoCutDimensions(
      String query, String sizes, String machines, boolean projected) throws Exception {
    Run run = plan(query, sizes, machines, "--format", "svg");
    assertThat(run.output()).doesNotContain("NaN", "Infinity");
    assertThat(texts(run)).contains("m0").anyMatch(text -> text.startsWith("box bound"));
    assertThat(texts(run).contains("Projections on each atom")).isEqualTo(projected);
  }

  @Test
  void namesStayTextInThePicture() throws Exception {
    Path file = folder.resolve("machines.json");
    Files.writeString(file, "[{\"name\": \"<b>&\\\"%s\\u0001\", \"weight\": 1}]");
    assertThat(texts(plan("R(x)", "1", file.toString(), "--format", "svg")))
        .contains("<b>&\"%s\uFFFD");
  }

  @Test
  void badInputIsWrongUsageAndPointsAtThePlace() {
    assertThat(plan("R(x,y)S(y)", "1,1", "1").refusal()).contains("  R(x,y)S(y)\n        ^");
    assertThat(plan(TRIANGLE, "1,1", "1").refusal()).contains("no size for T(z,x)");
    assertThat(plan("R(x)", "1", "4,0").refusal()).contains("weight 2 of 2");
    assertThat(plan("R(x)", "1", "1", "--tiling", "grid").refusal()).contains("hypercube");
    assertThat(Run.of("plan", "--query", "R(x)").refusal()).contains("--sizes");
  }

  @Test
  void thePapersExamplesAgree() {
    assertThat(Run.of("plan", "paper").output())
        .containsPattern("norm of the weights, v = 2 +8 +8 +ok")
        .endsWith("Every value agrees.\n");
  }

  @Test
  void aFileOfCasesIsSummarisedInEachFormat() throws IOException {
    String file = EXAMPLES.resolve("cases.tsv").toString();
    assertThat(Run.of("plan", "cases", file).output())
        .containsPattern("product +125000 +250000 +1.0\\d\\d +1.0\\d\\d +1.333 +1.500")
        .contains("geometric mean", "worst");
    assertThat(Run.of("plan", "cases", file, "--format", "tsv").output())
        .hasLineCount(5)
        .contains("product\t125000\t250000\t");
    assertThat(
            json(Run.of("plan", "cases", file, "--format", "json"))
                .at("/0/strategies/3/load")
                .asDouble())
        .isCloseTo(375000, within(1.0));
  }

  @Test
  void aBadCaseIsNamedByItsLine() throws IOException {
    Path file = folder.resolve("cases.tsv");
    Files.writeString(file, "# mine\nquery\tsizes\tweights\nR(x)\t1\t1\nR(x\t1\t1\n");
    assertThat(Run.of("plan", "cases", file.toString()).refusal())
        .contains("cases.tsv, line 4: malformed query");
  }

  @Test
  void aGeneratedDatabaseIsWrittenAndNeverOverwritten() throws IOException {
    String[] dense = {
      "plan",
      "generate",
      folder.toString(),
      "--query",
      "R(y,x),S(x)",
      "--density",
      "1",
      "--domain",
      "2"
    };
    assertThat(Run.of(dense).output()).containsPattern("R.csv +4 rows");
    assertThat(Files.readAllLines(folder.resolve("R.csv")))
        .startsWith("y,x")
        .containsExactlyInAnyOrder("y,x", "0,0", "0,1", "1,0", "1,1");
    assertThat(Run.of(dense).refusal()).contains("exists already");
    Run.of("plan", "generate", folder.toString(), "--query", "T(z)", "--rows", "3").output();
    assertThat(Files.readAllLines(folder.resolve("T.csv")))
        .containsExactlyInAnyOrder("z", "0", "1", "2");
  }
}
