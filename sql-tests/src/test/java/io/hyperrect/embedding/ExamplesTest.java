package io.hyperrect.embedding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.Hyperrect;
import io.hyperrect.engine.coordinator.Engine;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.RelNode;
import org.junit.jupiter.api.Test;

/** Compiles and runs each program of docs/examples/embedding in a JVM of its own. */
class ExamplesTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));
  private static final String[] TRIANGLES = {"triangle 1 2 3", "triangle 2 3 4"};

  @Test
  void aHostWithItsOwnPlanner() throws Exception {
    assertThat(run("OwnPlanner", classPathWithout()))
        .anyMatch(line -> line.contains("HeteroHyperRectangleJoin("))
        .endsWith(TRIANGLES);
  }

  @Test
  void calcitesDriverWithOurSchemaFactory() throws Exception {
    assertThat(run("StockDriver", classPathWithout()))
        .anyMatch(
            line -> line.contains("HeteroHyperRectangleJoin(") && line.contains("machines=[4]"))
        .endsWith(TRIANGLES);
  }

  @Test
  void ourDriverWithAModel() throws Exception {
    assertThat(run("DriverWithModel", classPathWithout()))
        .containsExactly("1 knows Bo in Lima", "1 knows Cy in Oslo", "4 knows Ed in Oslo");
  }

  /** The build copies the oldest supported Calcite into the target folder. */
  @Test
  void aHostWithItsOwnConventionThePlannerRulesAloneAndTheOldestCalcite() throws Exception {
    List<Path> classPath =
        classPathWithout(Hyperrect.class, Engine.class, RelNode.class, Linq4j.class);
    try (Stream<Path> jars = Files.list(ROOT.resolve("sql-tests/target/oldest-calcite"))) {
      jars.forEach(classPath::add);
    }
    List<String> lines = run("OwnConvention", classPath);
    assertThat(lines).anyMatch(line -> line.startsWith("ShardedJoin("));
    assertThat(lines).anyMatch(line -> line.contains("LogicalJoin("));
    assertThat(lines.stream().filter(line -> line.matches("(routed|expanded) .*")))
        .containsExactlyInAnyOrder(
            "routed [1, 2, 3]", "routed [2, 3, 4]", "expanded [1, 2, 3]", "expanded [2, 3, 4]");
  }

  private static List<Path> classPathWithout(Class<?>... omitted) throws URISyntaxException {
    List<Path> entries = new ArrayList<>();
    Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
        .forEach(entry -> entries.add(Path.of(entry).toAbsolutePath()));
    for (Class<?> type : omitted) {
      Path home = Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
      assertThat(entries.remove(home)).as("%s is on the class path", home).isTrue();
    }
    return entries;
  }

  private static List<String> run(String example, List<Path> classPath)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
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
