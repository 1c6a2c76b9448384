package io.hyperrect.shell.plan;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Workload;
import io.hyperrect.shell.input.TextInput;
import io.hyperrect.tiling.TilingProblem;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A tab-separated file of tiling problems. Blank lines and those that start with # are skipped. */
final class CasesFile {
  /** One line of the file. */
  record Case(String name, TilingProblem problem) {}

  private CasesFile() {}

  /** Reads the whole file, so that a bad line is reported before any work is done. */
  static List<Case> read(Path file) {
    List<String> lines = lines(file);
    List<String> header = List.of();
    List<Case> cases = new ArrayList<>();
    for (int number = 1; number <= lines.size(); number++) {
      String line = lines.get(number - 1);
      if (line.isBlank() || line.startsWith("#")) {
        continue;
      }
      List<String> cells = List.of(line.split("\t", -1));
      try {
        if (!header.isEmpty()) {
          cases.add(parse(file, header, cells, number));
        } else if (cells.containsAll(List.of("query", "sizes", "weights"))) {
          header = cells;
        } else {
          throw new IllegalArgumentException(
              "expected a header with query, sizes and weights, separated by tabs");
        }
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(file + ", line " + number + ": " + e.getMessage(), e);
      }
    }
    if (cases.isEmpty()) {
      throw new IllegalArgumentException(file + " has no cases");
    }
    return cases;
  }

  private static Case parse(Path file, List<String> header, List<String> cells, int number) {
    if (cells.size() != header.size()) {
      throw new IllegalArgumentException(
          "found " + cells.size() + " cells, but the header has " + header.size());
    }
    Workload workload =
        Query.parse(cells.get(header.indexOf("query")))
            .withSizes(cells.get(header.indexOf("sizes")));
    String weights = cells.get(header.indexOf("weights"));
    String machines = weights.endsWith(".json") ? file.resolveSibling(weights).toString() : weights;
    return new Case(
        header.contains("case") ? cells.get(header.indexOf("case")) : "line " + number,
        TilingProblem.of(workload, Usage.machines(machines)));
  }

  private static List<String> lines(Path file) {
    try {
      return TextInput.read(file).lines().toList();
    } catch (IOException e) {
      String reason = e instanceof NoSuchFileException ? "there is no such file" : e.toString();
      throw new IllegalArgumentException("cannot read " + file + ": " + reason, e);
    }
  }
}
