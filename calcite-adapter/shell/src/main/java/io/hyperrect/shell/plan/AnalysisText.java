package io.hyperrect.shell.plan;

import static io.hyperrect.internal.model.Numbers.format;
import static java.util.stream.Collectors.joining;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.shell.output.TextTable;
import java.util.List;
import java.util.StringJoiner;

/** An analysis as tables for a terminal. */
public final class AnalysisText {
  private AnalysisText() {}

  static String render(Analysis analysis) {
    String text = summary(analysis) + "\n" + machines(analysis) + "\n" + rivals(analysis);
    return analysis.purchases().isEmpty() ? text : text + "\n" + purchases(analysis);
  }

  private static TextTable summary(Analysis analysis) {
    TiledQuery tiled = analysis.tiled();
    Query query = tiled.query();
    String total = ", total " + format(analysis.coverTotal(), 4);
    return new TextTable("ll")
        .row("query", query.toString())
        .row("sizes", named(query.atomNames(), tiled.problem().workload().sizes(), 6))
        .row("tiling", tiled.describeStrategy())
        .row("load", tiled.describeLoad(tiled.load()))
        .row("box bound", format(tiled.boxBound()))
        .row("lower bound", format(tiled.lowerBound()))
        .row("vertex cover", named(query.variables(), analysis.cover(), 4) + total)
        .row("edge packing", named(query.atomNames(), analysis.packing(), 4) + total);
  }

  private static TextTable machines(Analysis analysis) {
    TiledQuery tiled = analysis.tiled();
    TextTable table = new TextTable("llrll").row("machine", "cost", "load", "box", "packing");
    for (int machine = 0; machine < tiled.machines().size(); machine++) {
      MachineSpec spec = tiled.machines().get(machine);
      table.row(
          spec.name(),
          spec.cost().toString(),
          format(tiled.load(machine)),
          tiled.describeBox(machine),
          named(tiled.query().atomNames(), analysis.machinePackings().get(machine), 4));
    }
    return table;
  }

  private static TextTable rivals(Analysis analysis) {
    TextTable table = new TextTable("lrrrl").row("strategy", "load", "/ box bound", "machines");
    for (Analysis.Rival rival : analysis.rivals()) {
      table.row(
          rival.strategy(),
          format(rival.load()),
          TextTable.ratio(analysis.tiled().overBound(rival.load())),
          Long.toString(rival.machinesUsed()),
          rival.note());
    }
    return table;
  }

  private static TextTable purchases(Analysis analysis) {
    TextTable table = new TextTable("lrrr").row("adding", "load", "saves", "box bound");
    for (Analysis.Purchase purchase : analysis.purchases()) {
      table.row(
          purchase.added().stream().map(Object::toString).collect(joining(" and ")),
          format(purchase.load()),
          TextTable.percent(purchase.saving()),
          format(purchase.boxBound()));
    }
    return table;
  }

  /** The values that are not 0, as in {@code x=0.5 y=1}. */
  public static String named(List<String> names, List<Double> values, int digits) {
    StringJoiner text = new StringJoiner(" ").setEmptyValue("all 0");
    for (int i = 0; i < names.size(); i++) {
      if (values.get(i) != 0) {
        text.add(names.get(i) + "=" + format(values.get(i), digits));
      }
    }
    return text.toString();
  }
}
