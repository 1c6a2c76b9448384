package io.hyperrect.embedding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.Hyperrect;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.ExpandJoinRule;
import io.hyperrect.support.OldestCalcite;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiles and runs each program of docs/examples/embedding in a JVM of its own. */
class ExamplesTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));
  private static final String[] TRIANGLES = {"triangle 1 2 3", "triangle 2 3 4"};

  @ParameterizedTest
  @ValueSource(strings = {"OwnColumns", "ArrowColumns"})
  void aHostThatHandsOverColumns(String example) throws Exception {
    assertThat(run(example, classPath())).endsWith("triangles: 2");
  }

  @Test
  void aHostWithItsOwnPlannerOnTheOldestCalcite() throws Exception {
    assertThat(run("OwnPlanner", OldestCalcite.DRIVER.classPath()))
        .anyMatch(line -> line.contains("HeteroHyperRectangleJoin("))
        .endsWith(TRIANGLES);
  }

  @Test
  void theOldestCalcitesDriverWithOurSchemaFactory() throws Exception {
    assertThat(run("StockDriver", OldestCalcite.DRIVER.classPath()))
        .anyMatch(
            line -> line.contains("HeteroHyperRectangleJoin(") && line.contains("machines=[4]"))
        .endsWith(TRIANGLES);
  }

  @Test
  void ourDriverWithAModelOnTheOldestCalcite() throws Exception {
    assertThat(run("DriverWithModel", OldestCalcite.DRIVER.classPath()))
        .containsExactly("1 knows Bo in Lima", "1 knows Cy in Oslo", "4 knows Ed in Oslo");
  }

  @Test
  void aHostWithItsOwnConventionThePlannerRulesAloneAndTheOldestCalcite() throws Exception {
    List<Path> classPath = new ArrayList<>(OldestCalcite.RULES.classPath());
    for (Class<?> omitted : List.of(Hyperrect.class, HyperrectException.class)) {
      Path home = homeOf(omitted);
      assertThat(classPath).contains(home);
      if (!home.equals(homeOf(ExpandJoinRule.class))) {
        classPath.remove(home);
      }
    }
    List<String> lines = run("OwnConvention", classPath);
    assertThat(lines).anyMatch(line -> line.startsWith("ShardedJoin("));
    assertThat(lines).anyMatch(line -> line.contains("LogicalJoin("));
    assertThat(lines.stream().filter(line -> line.matches("(routed|expanded) .*")))
        .containsExactlyInAnyOrder(
            "routed [1, 2, 3]", "routed [2, 3, 4]", "expanded [1, 2, 3]", "expanded [2, 3, 4]");
  }

  private static List<Path> classPath() {
    return Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(entry -> Path.of(entry).toAbsolutePath())
        .toList();
  }

  private static Path homeOf(Class<?> type) throws URISyntaxException {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }

  private static List<String> run(String example, List<Path> classPath)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "-cp",
                String.join(File.pathSeparator, classPath.stream().map(Path::toString).toList()),
                example + ".java")
            .directory(ROOT.resolve("docs/examples/embedding").toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output.lines().toList();
  }
}
