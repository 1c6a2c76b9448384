package io.hyperrect.shell.report;

import static io.hyperrect.internal.model.Numbers.format;

import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.exchange.skew.HeavyKey;
import io.hyperrect.engine.schedule.report.JoinReport;
import io.hyperrect.engine.schedule.report.JoinReport.MachineReport;
import io.hyperrect.internal.model.LinearPrograms;
import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Bounds;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.shell.plan.Analysis;
import io.hyperrect.shell.plan.AnalysisText;
import io.hyperrect.shell.plan.Loads;
import io.hyperrect.shell.plan.TiledQuery;
import io.hyperrect.shell.plan.TilingPicture;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One join's part of the page. */
final class JoinSection {
  private static final int MOST_RESIDUAL_PICTURES = 12;

  private final JoinReport join;
  private final RoutingPlan plan;
  private final Html html;
  private final Query query;

  JoinSection(JoinReport report, List<String> atomNames, Html html) {
    this.join = report.named(atomNames);
    this.plan = join.plan();
    this.html = html;
    query = new Query(atomNames, join.dimensionNames(), join.problem().workload().shape());
  }

  void write() {
    // The last residual is the light one, or the whole join.
    TiledQuery light = tiled(plan.residuals().size() - 1);
    Loads loads = new Loads(each(MachineReport::predictedLoad), each(MachineReport::load));
    summary(loads);
    html.picture(
        TilingPicture.draw(light, loads, "Join of " + String.join(", ", query.atomNames())));
    if (!plan.heavyKeys().isEmpty()) {
      heavyKeys();
    }
    machines();
    atoms();
    model(light);
  }

  private void summary(Loads loads) {
    html.table(
        "rrrrrrr",
        List.of(
            "measured load",
            "predicted load",
            "box bound",
            "lower bound",
            "bytes received",
            "saved by bitmaps",
            "output rows"),
        List.of(
            List.of(
                number(Collections.max(loads.measured())),
                number(Collections.max(loads.predicted())),
                number(join.boxBound()),
                number(join.lowerBound()),
                count(total(MachineReport::receivedBytes)),
                count(total(MachineReport::savedBytes)),
                count(total(MachineReport::outputRows)))));
  }

  private void heavyKeys() {
    html.element("h3", "Heavy keys");
    html.element(
        "p",
        "These keys are too frequent for one box, so their rows are cut along other dimensions. The"
            + " picture above shows the boxes of the light keys, and the loads of all. The bounds"
            + " hold for evenly spread keys, and heavy ones may keep any plan well above them.");
    html.table(
        "llrw",
        List.of("key", "columns", "rows, about", "machines"),
        plan.heavyKeys().stream()
            .map(
                key ->
                    List.of(
                        join.describe(key),
                        columnsOf(key.variable()),
                        count((double) key.rows()),
                        machinesOf(key)))
            .toList());
    IntStream.range(0, plan.residuals().size() - 1)
        .limit(MOST_RESIDUAL_PICTURES)
        .forEach(
            index ->
                html.picture(TilingPicture.drawBoxes(tiled(index), join.describeResidual(index))));
  }

  private void machines() {
    List<List<String>> rows = new ArrayList<>();
    for (MachineReport machine : join.machines()) {
      rows.add(
          List.of(
              machine.machine().name(),
              machine.machine().cost().toString(),
              count(machine.predictedRows()),
              count((double) machine.receivedRows()),
              count((double) machine.receivedBytes()),
              number(machine.predictedLoad()),
              number(machine.load()),
              count((double) machine.outputRows()),
              String.format(Locale.ROOT, "%,.1f", machine.millis()),
              machine.tasks().isEmpty()
                  ? "unused"
                  : machine.tasks().stream()
                      .map(join::describe)
                      .collect(Collectors.joining("\n"))));
    }
    html.element("h3", "Machines")
        .table(
            "lwrrrrrrrw",
            List.of(
                "machine",
                "cost",
                "predicted rows",
                "received rows",
                "received bytes",
                "predicted load",
                "measured load",
                "output rows",
                "ms",
                "boxes"),
            rows);
  }

  private void atoms() {
    List<Double> packing = LinearPrograms.maximumEdgePacking(query.shape());
    List<List<String>> rows = new ArrayList<>();
    for (int atom = 0; atom < plan.atoms().size(); atom++) {
      rows.add(
          List.of(
              query.atom(atom),
              String.join(", ", join.spec().atoms().get(atom).rowType().getFieldNames()),
              count((double) plan.atoms().get(atom).rows()),
              count(plan.atoms().get(atom).bytes()),
              plan.dense().grids().containsKey(atom) ? "bitmaps" : "rows",
              format(packing.get(atom), 4)));
    }
    html.element("h3", "Atoms and variables")
        .element(
            "p",
            "Besides its variables, an atom has a private dimension of its own name, which cuts its"
                + " rows in any way.")
        .table(
            "lwrrlr", List.of("atom", "columns", "rows", "bytes", "sent as", "edge packing"), rows);
    List<Double> cover = LinearPrograms.minimumVertexCover(query.shape());
    int variables = join.spec().variables().size();
    html.element("p", "")
        .table(
            "lwr",
            List.of("dimension", "columns", "vertex cover"),
            IntStream.range(0, cover.size())
                .filter(dimension -> dimension < variables || cover.get(dimension) > 0)
                .mapToObj(
                    dimension ->
                        List.of(
                            query.variables().get(dimension),
                            dimension < variables ? columnsOf(dimension) : "private",
                            format(cover.get(dimension), 4)))
                .toList());
  }

  private void model(TiledQuery tiled) {
    html.element("h3", "Strategies")
        .element("p", "What each would reach on evenly spread atoms of these sizes.")
        .table(
            "lrrrw",
            List.of("strategy", "load", "/ box bound", "machines", ""),
            Analysis.rivals(join.problem()).stream()
                .map(
                    rival ->
                        List.of(
                            rival.strategy(),
                            number(rival.load()),
                            String.format(Locale.ROOT, "%.3f", tiled.overBound(rival.load())),
                            Long.toString(rival.machinesUsed()),
                            rival.note()))
                .toList());
    List<List<Double>> packings =
        Bounds.lowerBoundPackings(join.problem().workload(), join.problem().machines());
    Map<String, StringJoiner> machines = new LinkedHashMap<>();
    for (int machine = 0; machine < packings.size(); machine++) {
      machines
          .computeIfAbsent(
              AnalysisText.named(query.atomNames(), packings.get(machine), 4),
              unused -> new StringJoiner(", "))
          .add(join.problem().machines().get(machine).name());
    }
    html.element("h3", "Edge packings behind the lower bound")
        .table(
            "ww",
            List.of("packing", "machines"),
            machines.entrySet().stream()
                .map(each -> List.of(each.getKey(), each.getValue().toString()))
                .toList());
  }

  private TiledQuery tiled(int residual) {
    return new TiledQuery(
        query,
        join.problem(),
        plan.residuals().get(residual).tiling(),
        join.lowerBound(),
        join.boxBound());
  }

  private String columnsOf(int variable) {
    JoinSpec spec = join.spec();
    return spec.variables().get(variable).fields().stream()
        .map(field -> query.atomNames().get(spec.atomOf(field)) + "." + spec.field(field).getName())
        .collect(Collectors.joining(" = "));
  }

  private String machinesOf(HeavyKey key) {
    return join.machines().stream()
        .filter(machine -> join.heavyKeys(machine).contains(key))
        .map(machine -> machine.machine().name())
        .collect(Collectors.joining(", "));
  }

  private List<Double> each(ToDoubleFunction<MachineReport> figure) {
    return join.machines().stream().map(figure::applyAsDouble).toList();
  }

  private double total(ToDoubleFunction<MachineReport> figure) {
    return join.machines().stream().mapToDouble(figure).sum();
  }

  private static String count(double value) {
    return String.format(Locale.ROOT, "%,.0f", value);
  }

  private static String number(double value) {
    return value >= 1000 && value < 1e15 ? count(value) : format(value, 4);
  }
}
