package io.hyperrect.shell.plan;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The command {@code hyperrect plan}. */
@Command(
    name = "plan",
    description = "Tiles a query without data: each machine's box and load, and the bounds.",
    subcommands = {CasesCommand.class, PaperExamples.class, GenerateCommand.class},
    footer = {
      "",
      "Examples:",
      "  hyperrect plan --query 'R(x,y),S(y,z),T(z,x)' --sizes 1e6,1e6,1e4 --machines 4,2,1,1",
      "  hyperrect plan --query 'R(x),S(y)' --sizes 1e6,1e6 --machines 4,2,1,1 --add 4 --add 2,2"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class PlanCommand implements Runnable {
  private enum Format {
    TABLE,
    JSON,
    SVG
  }

  @Spec private CommandSpec spec;

  @Option(
      names = "--query",
      paramLabel = "ATOMS",
      description = "The query, such as 'R(x,y),S(y,z)'.")
  private @Nullable String queryText;

  @Option(
      names = "--sizes",
      paramLabel = "SIZES",
      description = "One size for each atom, in any one unit.")
  private @Nullable String sizes;

  @Option(
      names = "--machines",
      paramLabel = "WEIGHTS",
      description = "Weights such as 4,2,1,1, or a JSON file with cost functions. Default: 1.")
  private String machines = "1";

  @Option(
      names = "--tiling",
      paramLabel = "NAME",
      description = "auto, guillotine, packing or hypercube. Default: auto.")
  private String tiling = "auto";

  @Option(
      names = "--add",
      paramLabel = "WEIGHTS",
      description =
          "Machines that might be added, written as for --machines. Repeat it to compare offers."
              + " Default: one like the strongest, and one like the weakest.")
  private List<String> offers = new ArrayList<>();

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table, json or svg. Default: table.")
  private Format format = Format.TABLE;

  @Override
  public void run() {
    Usage.print(spec, this::render);
  }

  private String render() {
    if (queryText == null || sizes == null) {
      throw new IllegalArgumentException(
          "Missing required option: " + (queryText == null ? "--query" : "--sizes"));
    }
    Query query = Query.parse(queryText);
    TilingProblem problem = TilingProblem.of(query.withSizes(sizes), Usage.machines(machines));
    List<Machines> added = offers.stream().map(Usage::machines).toList();
    TilingStrategy strategy = TilingStrategies.named(tiling);
    TiledQuery tiled = TiledQuery.of(query, problem, strategy.tile(problem));
    if (!Double.isFinite(tiled.load())) {
      throw new IllegalArgumentException("the loads overflow; give the sizes in a larger unit");
    }
    return switch (format) {
      case TABLE -> AnalysisText.render(Analysis.of(tiled, strategy, added));
      case JSON -> AnalysisJson.render(Analysis.of(tiled, strategy, added)).toPrettyString() + "\n";
      case SVG -> TilingPicture.draw(tiled, Loads.of(tiled));
    };
  }
}
