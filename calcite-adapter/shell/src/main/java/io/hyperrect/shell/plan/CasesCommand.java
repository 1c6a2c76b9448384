package io.hyperrect.shell.plan;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hyperrect.internal.model.Numbers;
import io.hyperrect.model.Bounds;
import io.hyperrect.shell.output.TextTable;
import io.hyperrect.tiling.TilingProblem;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code plan cases}: both bounds and every strategy's load for each line of a file. */
@Command(
    name = "cases",
    description = "Compares the strategies on a file of many cases.",
    footer = {"", "Example:", "  hyperrect plan cases docs/examples/plan/cases.tsv"})
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class CasesCommand implements Runnable {
  private enum Format {
    TABLE,
    JSON,
    TSV
  }

  private record Result(
      String name, double lowerBound, double boxBound, List<Analysis.Rival> rivals) {
    double overBound(int strategy) {
      return TiledQuery.ratio(rivals.get(strategy).load(), boxBound);
    }
  }

  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      description =
          "Tab-separated, with the columns query, sizes and weights, and optionally case.")
  private Path file;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table, json or tsv. Default: table.")
  private Format format = Format.TABLE;

  @Override
  public void run() {
    Usage.print(spec, this::render);
  }

  private String render() {
    List<Result> results = new ArrayList<>();
    for (CasesFile.Case each : CasesFile.read(file)) {
      TilingProblem problem = each.problem();
      results.add(
          new Result(
              each.name(),
              Bounds.lowerBound(problem.workload(), problem.machines()),
              Bounds.boxBound(problem.workload(), problem.machines()),
              Analysis.rivals(problem)));
    }
    return switch (format) {
      case TABLE -> table(results);
      case JSON -> json(results);
      case TSV -> tsv(results);
    };
  }

  private static List<String> header(List<Result> results) {
    List<String> header = new ArrayList<>(List.of("case", "lower_bound", "box_bound"));
    results.get(0).rivals().forEach(rival -> header.add(rival.strategy()));
    return header;
  }

  private static String table(List<Result> results) {
    List<String> header = header(results);
    int strategies = results.get(0).rivals().size();
    TextTable table = new TextTable("l" + "r".repeat(header.size() - 1)).row(header);
    for (Result result : results) {
      List<String> row =
          new ArrayList<>(
              List.of(
                  result.name(),
                  Numbers.format(result.lowerBound()),
                  Numbers.format(result.boxBound())));
      for (int strategy = 0; strategy < strategies; strategy++) {
        row.add(TextTable.ratio(result.overBound(strategy)));
      }
      table.row(row);
    }
    List<String> means = new ArrayList<>(List.of("geometric mean", "", ""));
    List<String> worst = new ArrayList<>(List.of("worst", "", ""));
    for (int strategy = 0; strategy < strategies; strategy++) {
      DoubleSummaryStatistics logarithms = new DoubleSummaryStatistics();
      for (Result result : results) {
        logarithms.accept(Math.log(result.overBound(strategy)));
      }
      means.add(TextTable.ratio(Math.exp(logarithms.getAverage())));
      worst.add(TextTable.ratio(Math.exp(logarithms.getMax())));
    }
    return table.row().row(means).row(worst)
        + "\nEach strategy's column is its load divided by the box bound.\n";
  }

  private static String json(List<Result> results) {
    ArrayNode cases = JsonNodeFactory.instance.arrayNode();
    for (Result result : results) {
      ObjectNode node = cases.addObject().put("case", result.name());
      AnalysisJson.putBounds(node, result.lowerBound(), result.boxBound());
      AnalysisJson.putRivals(node, result.rivals());
    }
    return cases.toPrettyString() + "\n";
  }

  private static String tsv(List<Result> results) {
    StringBuilder text = new StringBuilder(String.join("\t", header(results))).append('\n');
    for (Result result : results) {
      List<Double> values = new ArrayList<>(List.of(result.lowerBound(), result.boxBound()));
      result.rivals().forEach(rival -> values.add(rival.load()));
      text.append(
          values.stream()
              .map(value -> Numbers.format(value, 9))
              .collect(Collectors.joining("\t", result.name() + "\t", "\n")));
    }
    return text.toString();
  }
}
