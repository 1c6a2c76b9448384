package io.hyperrect.shell.plan;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hyperrect.internal.model.PaperSides;
import io.hyperrect.internal.model.Query;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Workload;
import io.hyperrect.tiling.Box;
import java.util.List;
import java.util.Locale;

/** An analysis as JSON. Fields may be added, but none may change its name or its meaning. */
final class AnalysisJson {
  private AnalysisJson() {}

  static ObjectNode render(Analysis analysis) {
    TiledQuery tiled = analysis.tiled();
    Query query = tiled.query();
    Workload workload = tiled.problem().workload();
    ObjectNode root = JsonNodeFactory.instance.objectNode();
    root.put("query", query.toString());
    query.variables().forEach(root.putArray("variables")::add);
    putNumbers(root, "sizes", workload.sizes());
    root.put("tiling", tiled.tiling().strategy()).put("note", tiled.tiling().note());
    root.put("load", tiled.load());
    putBounds(root, tiled.lowerBound(), tiled.boxBound());
    putNumbers(root, "vertex_cover", analysis.cover());
    putNumbers(root, "edge_packing", analysis.packing());
    ArrayNode machines = root.putArray("machines");
    for (int machine = 0; machine < tiled.machines().size(); machine++) {
      ObjectNode node = machines.addObject();
      putMachine(node, tiled, machine);
      putNumbers(node, "edge_packing", analysis.machinePackings().get(machine));
    }
    if (workload.largestSize() > 0) {
      PaperSides paper = PaperSides.of(workload, tiled.machines());
      root.put("paper_rule", paper.rule().name().toLowerCase(Locale.ROOT));
      for (int machine = 0; machine < machines.size(); machine++) {
        putNumbers((ObjectNode) machines.get(machine), "paper_sides", paper.sides().get(machine));
      }
    }
    putRivals(root, analysis.rivals());
    ArrayNode additions = root.putArray("additions");
    for (Analysis.Purchase purchase : analysis.purchases()) {
      ObjectNode node = additions.addObject();
      ArrayNode weights = node.putArray("weights");
      purchase.added().forEach(cost -> addNumber(weights, cost.weight()));
      node.put("load", purchase.load())
          .put("box_bound", purchase.boxBound())
          .put("saving", purchase.saving());
    }
    return root;
  }

  static void putBounds(ObjectNode node, double lowerBound, double boxBound) {
    node.put("lower_bound", lowerBound).put("box_bound", boxBound);
  }

  static void putRivals(ObjectNode node, List<Analysis.Rival> rivals) {
    ArrayNode strategies = node.putArray("strategies");
    for (Analysis.Rival rival : rivals) {
      strategies
          .addObject()
          .put("name", rival.strategy())
          .put("load", rival.load())
          .put("machines_used", rival.machinesUsed())
          .put("note", rival.note());
    }
  }

  private static void putMachine(ObjectNode node, TiledQuery tiled, int machine) {
    MachineSpec spec = tiled.machines().get(machine);
    node.put("name", spec.name());
    node.set("weight", addNumber(node.arrayNode(), spec.weight()).get(0));
    node.put("cost", spec.cost().toString()).put("load", tiled.load(machine));
    Box box = tiled.tiling().box(machine);
    if (box == null) {
      node.putNull("box");
      return;
    }
    ArrayNode ranges = node.putArray("box");
    for (int dimension = 0; dimension < box.dimensions(); dimension++) {
      ArrayNode range = addNumber(ranges.addArray(), (double) box.low(dimension) / Box.SPACE);
      addNumber(range, (double) box.high(dimension) / Box.SPACE);
    }
  }

  private static void putNumbers(ObjectNode node, String field, List<Double> values) {
    ArrayNode array = node.putArray(field);
    values.forEach(value -> addNumber(array, value));
  }

  /** Adds a number, without a fraction if it is whole. */
  private static ArrayNode addNumber(ArrayNode array, double value) {
    return value == Math.rint(value) && value < 1e15 ? array.add((long) value) : array.add(value);
  }
}
