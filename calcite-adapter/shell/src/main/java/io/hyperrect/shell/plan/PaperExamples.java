package io.hyperrect.shell.plan;

import static io.hyperrect.internal.model.Numbers.format;
import static java.util.stream.Collectors.joining;

import io.hyperrect.internal.model.LinearPrograms;
import io.hyperrect.internal.model.PaperSides;
import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.shell.output.TextTable;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code plan paper}: the paper's values and closed forms, beside what our general code finds. */
@Command(
    name = "paper",
    description = {
      "Reproduces the examples of \"Parallel Query Processing with Heterogeneous Machines\".",
      "Exits with 1 if any value differs from the paper's."
    },
    footer = {"", "Example:", "  hyperrect plan paper"})
final class PaperExamples implements Callable<Integer> {
  private static final Machines SEVENTEEN = Machines.parse("4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1");
  private static final String PRODUCT = "S1(x),S2(y)";
  private static final String TRIANGLE = "S1(x,y),S2(y,z),S3(z,x)";
  private static final double SIZE = 1e6;

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  private TextTable table = new TextTable("");
  private final StringBuilder text = new StringBuilder();
  private int differences;

  @Override
  public Integer call() {
    seventeenMachines();
    equalSizes();
    powerCosts();
    productAndStars();
    triangle();
    section(differences == 0 ? "Every value agrees." : differences + " values differ.");
    spec.commandLine().getOut().print(text);
    spec.commandLine().getOut().flush();
    return differences == 0 ? 0 : 1;
  }

  private void seventeenMachines() {
    start("The product " + PRODUCT + " on 17 machines: 4,4,3,2,2,2 and eleven of weight 1");
    Workload workload = workload(PRODUCT, SIZE, SIZE);
    compare("norm of the weights, v = 2", List.of(8.0), List.of(Bounds.norm(SEVENTEEN, 2)));
    List<List<Double>> sides = PaperSides.of(workload, SEVENTEEN).sides();
    compare("sides at weight 4", List.of(1 / 2.0, 1 / 2.0), sides.get(0));
    compare("sides at weight 3", List.of(3 / 8.0, 3 / 8.0), sides.get(2));
    compare("sides at weight 2", List.of(1 / 4.0, 1 / 4.0), sides.get(3));
    compare("sides at weight 1", List.of(1 / 8.0, 1 / 8.0), sides.get(6));
    Tiling packed = TilingStrategies.named("packing").tile(TilingProblem.of(workload, SEVENTEEN));
    double growth = 0;
    for (int machine = 0; machine < packed.machines(); machine++) {
      Box box = packed.box(machine);
      for (int side = 0; box != null && side < 2; side++) {
        growth = Math.max(growth, box.side(side) / sides.get(machine).get(side));
      }
    }
    addRow("growth by packing, 2^(k+1+r)", "at most 16", format(growth), growth <= 16);
  }

  private void equalSizes() {
    start("Equal sizes m = 1e6 on those machines: the upper bound m / norm is the lower bound");
    for (String text : List.of(PRODUCT, "S1(x,z),S2(y,z)", TRIANGLE)) {
      Query query = Query.parse(text);
      double cover = total(LinearPrograms.minimumVertexCover(query.shape()));
      Workload workload =
          new Workload(query.shape(), query.atomNames().stream().map(name -> SIZE).toList());
      compareBound(
          text + ", v = " + format(cover),
          SIZE / Bounds.norm(SEVENTEEN, cover),
          workload,
          SEVENTEEN);
    }
  }

  private void powerCosts() {
    start("The triangle under costs x^a/w: L* = m^a / (sum of w^(t/a))^(a/t), with t = 3/2");
    for (double a : new double[] {0.5, 2, 3}) {
      Machines machines =
          new Machines(
              SEVENTEEN.list().stream()
                  .map(m -> new MachineSpec(m.name(), CostFunction.power(m.weight(), a)))
                  .toList());
      double expected = Math.pow(SIZE, a) / Math.pow(sum(w -> Math.pow(w, 1.5 / a)), a / 1.5);
      compareBound("a = " + format(a), expected, workload(TRIANGLE, SIZE, SIZE, SIZE), machines);
    }
  }

  private void productAndStars() {
    start("Unequal sizes M1 = 1e6, M2 = 1e5 and M3 = 1e4 on those machines");
    Workload product = workload(PRODUCT, 1e6, 1e5);
    double bound = Bounds.lowerBound(product, SEVENTEEN);
    double volume = sum(w -> Math.min(bound * w / 1e6, 1) * Math.min(bound * w / 1e5, 1));
    compare("product: volume of the sides min(L*w/M, 1)", List.of(1.0), List.of(volume));
    double shared = 1e6 / sum(w -> w);
    compareBound(
        "binary join: L* = M1 / sum of w",
        shared,
        workload("S1(x,z),S2(y,z)", 1e6, 1e5),
        SEVENTEEN);
    Workload star = workload("S1(z,a),S2(z,b),S3(z,c)", 1e6, 1e5, 1e4);
    compareBound("star: L* = M1 / sum of w", shared, star, SEVENTEEN);
    compare(
        "star: sides at weight 4",
        List.of(shared * 4 / 1e6, 1.0, 1.0, 1.0),
        PaperSides.of(star, SEVENTEEN).sides().get(0));
  }

  private void triangle() {
    start("The triangle with sizes 1000, 400 and 100 on machines of weights 64, 16 and 1");
    Workload workload = workload(TRIANGLE, 1000, 400, 100);
    Machines machines = Machines.parse("64,16,1");
    double bound = Bounds.lowerBound(workload, machines);
    double x = Math.sqrt(bound * 400 / (1000 * 100));
    double y = Math.sqrt(bound * 100 / (1000 * 400));
    double z = Math.sqrt(bound * 1000 / (400 * 100));
    List<List<Double>> sides = PaperSides.of(workload, machines).sides();
    List<List<Double>> packings = Bounds.lowerBoundPackings(workload, machines);
    compare("big: sides (1, L*w/M1, 1)", List.of(1.0, bound * 64 / 1000, 1.0), sides.get(0));
    compare("big: edge packing", List.of(1.0, 0.0, 0.0), packings.get(0));
    compare("medium: sides (fx, fy, 1)", List.of(4 * x, 4 * y, 1.0), sides.get(1));
    compare("medium: edge packing", List.of(1.0, 0.0, 0.0), packings.get(1));
    compare("small: sides (fx, fy, fz)", List.of(x, y, z), sides.get(2));
    compare("small: edge packing", List.of(0.5, 0.5, 0.5), packings.get(2));
  }

  private static Workload workload(String query, double... sizes) {
    return new Workload(Query.parse(query).shape(), Arrays.stream(sizes).boxed().toList());
  }

  private static double sum(DoubleUnaryOperator ofWeight) {
    return SEVENTEEN.list().stream().mapToDouble(MachineSpec::weight).map(ofWeight).sum();
  }

  private static double total(List<Double> values) {
    return values.stream().mapToDouble(value -> value).sum();
  }

  private void compareBound(String what, double paper, Workload workload, Machines machines) {
    compare(what, List.of(paper), List.of(Bounds.lowerBound(workload, machines)));
  }

  private void compare(String what, List<Double> paper, List<Double> found) {
    boolean agrees =
        IntStream.range(0, paper.size())
            .allMatch(i -> Math.abs(paper.get(i) - found.get(i)) <= 1e-7 * paper.get(i));
    addRow(what, list(paper), list(found), agrees);
  }

  private static String list(List<Double> values) {
    return values.stream().map(value -> format(value, 4)).collect(joining(", "));
  }

  private void addRow(String what, String paper, String found, boolean agrees) {
    table.row("", what, paper, found, agrees ? "ok" : "DIFFERS");
    differences += agrees ? 0 : 1;
  }

  private void start(String title) {
    section(title);
    table = new TextTable("lllll").row("", "", "paper", "computed");
  }

  private void section(String title) {
    text.append(table).append(text.isEmpty() ? "" : "\n").append(title).append('\n');
  }
}
