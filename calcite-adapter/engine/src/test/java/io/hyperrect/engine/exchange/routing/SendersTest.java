package io.hyperrect.engine.exchange.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.exchange.skew.Residual;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.RoutingOptions;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import io.hyperrect.tiling.TilingStrategies;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.junit.jupiter.api.Test;

/** Several senders that share nothing but bytes, as remote workers do. */
class SendersTest {
  private static final int SENDERS = 3;
  private static final RelDataType ROW =
      new JavaTypeFactoryImpl()
          .builder()
          .add("a", SqlTypeName.INTEGER)
          .add("b", SqlTypeName.INTEGER)
          .build();
  private static final Atom ATOM = new Atom(Atom.Kind.INNER, ROW, List.of());

  /** R(x,y), S(y,z), T(z,x). */
  private static final JoinSpec TRIANGLE =
      new JoinSpec(
          List.of(ATOM, ATOM, ATOM),
          List.of(
              new Variable(List.of(0, 5), false),
              new Variable(List.of(1, 2), false),
              new Variable(List.of(3, 4), false)),
          List.of(),
          List.of(),
          null,
          ROW);

  /** For each atom, a piece for each sender. */
  private static List<List<Batch>> pieces(int rows, IntSupplier values) {
    Supplier<Column> column =
        () -> new IntColumn(Encoding.INT, IntStream.generate(values).limit(rows).toArray(), null);
    Supplier<Batch> piece = () -> new Batch(rows, List.of(column.get(), column.get()));
    return Stream.generate(() -> Stream.generate(piece).limit(SENDERS).toList()).limit(3).toList();
  }

  private static RoutingPlan plan(
      List<List<Batch>> atoms, Machines machines, String tiling, Set<Optimization> disabled) {
    RoutingOptions options = new RoutingOptions(machines.size(), 7, disabled);
    List<AtomStatistics> merged = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      merged.add(new AtomStatistics(TRIANGLE, atom, options));
      for (int sender = 0; sender < SENDERS; sender++) {
        AtomStatistics own = new AtomStatistics(TRIANGLE, atom, options);
        own.add(atoms.get(atom).get(sender), sender, 0);
        assertThat(own.toBytes(8192).length).isLessThan(150_000);
        merged.get(atom).mergeBytes(own.toBytes(8192));
      }
    }
    byte[] bytes =
        RoutingPlanner.plan(TRIANGLE, merged, machines, TilingStrategies.named(tiling)).toBytes();
    assertThat(RoutingPlan.fromBytes(bytes).toBytes()).isEqualTo(bytes);
    return RoutingPlan.fromBytes(bytes);
  }

  /** What each task receives of each atom. */
  private static List<List<List<Batch>>> route(List<List<Batch>> atoms, RoutingPlan plan) {
    List<List<List<Batch>>> received =
        plan.tasks().stream()
            .map(
                unused ->
                    List.<List<Batch>>of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>()))
            .toList();
    for (int turn = 0; turn < atoms.size() * SENDERS; turn++) {
      int atom = turn / SENDERS;
      AtomRouter router =
          new AtomRouter(
              TRIANGLE,
              atom,
              plan,
              new AtomRouter.Destination() {
                @Override
                public void rows(int task, Batch rows) {
                  received.get(task).get(atom).add(rows);
                }

                @Override
                public void bitmap(int task, Bitmap rows) {
                  rows(task, Bitmap.fromBytes(rows.toBytes()).toBatch());
                }
              });
      router.route(atoms.get(atom).get(turn % SENDERS), turn % SENDERS, 0);
      router.finish();
    }
    return received;
  }

  /** How often each triangle occurs, added to the counts so far. */
  private static void join(List<List<Batch>> atoms, Map<List<Integer>, Long> counts) {
    List<Map<Integer, Map<Integer, Long>>> edges = new ArrayList<>();
    for (List<Batch> pieces : atoms) {
      Map<Integer, Map<Integer, Long>> own = new HashMap<>();
      for (Batch piece : pieces) {
        for (int row = 0; row < piece.rowCount(); row++) {
          own.computeIfAbsent((Integer) piece.column(0).get(row), unused -> new HashMap<>())
              .merge((Integer) piece.column(1).get(row), 1L, Long::sum);
        }
      }
      edges.add(own);
    }
    for (int x : edges.get(0).keySet()) {
      for (Map.Entry<Integer, Long> y : edges.get(0).get(x).entrySet()) {
        for (Map.Entry<Integer, Long> z :
            edges.get(1).getOrDefault(y.getKey(), Map.of()).entrySet()) {
          Long closing = edges.get(2).getOrDefault(z.getKey(), Map.of()).get(x);
          if (closing != null) {
            counts.merge(
                List.of(x, y.getKey(), z.getKey()),
                y.getValue() * z.getValue() * closing,
                Long::sum);
          }
        }
      }
    }
  }

  private static void assertEveryTriangleOnce(List<List<Batch>> atoms, RoutingPlan plan) {
    Map<List<Integer>, Long> expected = new HashMap<>();
    join(atoms, expected);
    Map<List<Integer>, Long> found = new HashMap<>();
    route(atoms, plan).forEach(task -> join(task, found));
    assertThat(expected).isNotEmpty();
    assertThat(found.equals(expected)).as("the tasks' triangles are those of the whole").isTrue();
  }

  private static IntSupplier skewed(Random random, double exponent) {
    return () -> (int) Math.min(1e6, Math.pow(1 - random.nextDouble(), -exponent));
  }

  @Property(seed = "1", tries = 24)
  void everyResultOfSkewedAtomsIsOnExactlyOneTask(
      @ForAll long seed, @ForAll boolean everyKeyHeavy) {
    Random random = new Random(seed);
    List<List<Batch>> atoms =
        pieces(100 + random.nextInt(500), skewed(random, 0.3 + 2 * random.nextDouble()));
    // Weights up to a million times apart.
    double range = random.nextBoolean() ? 1 : 6;
    Machines machines =
        Machines.ofWeights(
            random.doubles(2 + random.nextInt(40), 0, range).map(e -> Math.pow(10, e)).toArray());
    String tiling = List.of("auto", "guillotine", "packing", "hypercube").get(random.nextInt(4));
    RoutingPlan plan =
        plan(atoms, machines, tiling, everyKeyHeavy ? Set.of(Optimization.LIGHT_KEYS) : Set.of());
    assertThat(plan.residuals()).hasSizeBetween(everyKeyHeavy ? 2 : 1, Residual.MAX_COUNT);
    assertEveryTriangleOnce(atoms, plan);
  }

  @Property(seed = "2", tries = 20)
  void everyResultOfDenseAtomsIsOnExactlyOneTask(@ForAll long seed) {
    Random random = new Random(seed);
    List<List<Batch>> atoms = pieces(150, () -> random.nextInt(40) - 13);
    RoutingPlan plan =
        plan(
            atoms,
            Machines.ofWeights(random.doubles(2 + random.nextInt(9), 1, 5).toArray()),
            "auto",
            Set.of());
    assertThat(plan.dense().grids()).hasSize(3);
    assertEveryTriangleOnce(atoms, plan);
  }

  @Test
  void mergedSamplesAndSketchesFindTheHeavyKeyAndPredictTheRows() {
    Random random = new Random(1);
    List<List<Batch>> atoms = pieces(40_000, () -> random.nextInt(10) < 7 ? 42 : random.nextInt());
    RoutingPlan plan = plan(atoms, Machines.parse("3,3,2,2,2,1,1,1,1,1,1,1"), "auto", Set.of());
    assertThat(plan.heavyKeys())
        .isNotEmpty()
        .allSatisfy(
            key -> {
              assertThat(key.label()).isEqualTo("42");
              assertThat(key.rows()).isCloseTo(168_000, withinPercentage(3));
            });
    List<List<List<Batch>>> received = route(atoms, plan);
    for (int task = 0; task < received.size(); task++) {
      double rows =
          received.get(task).stream().flatMap(List::stream).mapToInt(Batch::rowCount).sum();
      // Five standard deviations of a sample of every eighth row.
      assertThat(Math.abs(rows - plan.tasks().get(task).predictedRows()))
          .isLessThan(5 * Math.sqrt(8 * rows) + 8);
    }
  }

  @Test
  void aDamagedPlanIsRefused() {
    byte[] bytes = plan(pieces(10, () -> 1), Machines.parse("2,1"), "auto", Set.of()).toBytes();
    bytes[bytes.length / 2] ^= 1;
    assertThatThrownBy(() -> RoutingPlan.fromBytes(bytes)).hasMessageContaining("Damaged");
  }
}
