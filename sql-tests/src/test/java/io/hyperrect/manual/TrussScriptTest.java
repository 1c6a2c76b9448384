package io.hyperrect.manual;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.MoreCollectors;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import io.hyperrect.commands.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrussScriptTest {
  private static final Path PAGE =
      Path.of(System.getProperty("hyperrect.root"), "docs", "results.md");

  @Test
  void theScriptWritesTheTrussAndItsMembers(@TempDir Path folder) throws IOException {
    Random random = new Random(4);
    List<List<Integer>> edges =
        Stream.generate(() -> List.of(random.nextInt(60), random.nextInt(60)))
            .limit(150)
            .collect(Collectors.toCollection(ArrayList::new));
    Stream.generate(() -> List.of(random.nextInt(9), random.nextInt(9)))
        .limit(50)
        .forEach(edges::add);
    Path file =
        Files.writeString(
            folder.resolve("edges.csv"),
            edges.stream()
                .map(edge -> edge.get(0) + "," + edge.get(1))
                .collect(Collectors.joining("\n", "src,dst\n", "\n")));
    String block =
        Arrays.stream(Files.readString(PAGE).split("```(sql)?", -1))
            .filter(each -> each.contains("CREATE TABLE truss"))
            .collect(MoreCollectors.onlyElement());
    String script = block.replace(" TO '/tmp/", " TO '" + folder + "/");

    Run run = Run.of("sql", file.toString(), "--format", "csv", "-e", script);

    assertThat(run.out() + run.err()).isEqualTo("left_to_drop\n0\n");
    SetMultimap<Integer, Integer> truss = peel(edges);
    assertThat(
            Run.of(
                    "sql",
                    folder + "/truss.parquet",
                    "--format",
                    "csv",
                    "-e",
                    "SELECT a, b FROM truss")
                .out()
                .lines()
                .skip(1))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(
            truss.entries().stream()
                .filter(edge -> edge.getKey() < edge.getValue())
                .map(edge -> edge.getKey() + "," + edge.getValue())
                .toList());
    assertThat(Files.readAllLines(folder.resolve("members.csv")).stream().skip(1))
        .containsExactlyInAnyOrderElementsOf(
            truss.keySet().stream().map(node -> node + "," + truss.get(node).size()).toList());
  }

  /** Each node's neighbours, after edges in fewer than two triangles are removed one by one. */
  private static SetMultimap<Integer, Integer> peel(List<List<Integer>> edges) {
    SetMultimap<Integer, Integer> links = HashMultimap.create();
    for (List<Integer> edge : edges) {
      if (!edge.get(0).equals(edge.get(1))) {
        links.put(edge.get(0), edge.get(1));
        links.put(edge.get(1), edge.get(0));
      }
    }
    for (boolean changed = true; changed; ) {
      changed = false;
      for (List<Integer> edge : edges) {
        if (Sets.intersection(links.get(edge.get(0)), links.get(edge.get(1))).size() < 2) {
          changed |= links.remove(edge.get(0), edge.get(1));
          links.remove(edge.get(1), edge.get(0));
        }
      }
    }
    return links;
  }
}
