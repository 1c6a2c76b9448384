package io.hyperrect.embedding;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.driver.Hyperrect;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.support.Host;
import io.hyperrect.support.HostTable;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import io.hyperrect.tiling.TilingStrategy;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Date;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableCalc;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.adapter.java.ReflectiveSchema;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.ChainedRelMetadataProvider;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.metadata.MetadataDef;
import org.apache.calcite.rel.metadata.MetadataHandler;
import org.apache.calcite.rel.metadata.ReflectiveRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.rex.RexProgramBuilder;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.StreamableTable;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.tools.RelBuilder;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The embedding API, in the hands of a host with its own planner. */
public class HostPlannerTest {
  private static final String NODE = "HeteroHyperRectangleJoin(";
  private static final String TRIANGLES =
      "SELECT count(*) FROM e r, e s, e t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a";
  private static final List<List<Object>> TRIANGLE_COUNT = List.of(List.of(new BigDecimal(50)));

  private Host host;

  /** Each of 50 vertices on a ring points to the next two, which makes one triangle for each. */
  @BeforeEach
  void createHost() throws SQLException {
    host = new Host();
    host.schema()
        .add("e", HostTable.of("a,b", 100, i -> new Object[] {i / 2, (i / 2 + 1 + i % 2) % 50}));
  }

  @AfterEach
  void closeHost() throws SQLException {
    host.close();
  }

  @Test
  void theProgramPlansWhatRelBuilderMakes() throws SQLException {
    RelBuilder b = RelBuilder.create(host.config().build());
    b.scan("e").scan("e").join(JoinRelType.INNER, b.equals(b.field(2, 0, 1), b.field(2, 1, 0)));
    b.scan("e")
        .join(
            JoinRelType.INNER,
            b.equals(b.field(2, 0, 3), b.field(2, 1, 1)),
            b.equals(b.field(2, 0, 0), b.field(2, 1, 0)));
    RelNode rel = b.aggregate(b.groupKey(), b.countStar("n")).build();
    RelNode plan =
        on("4,2,1")
            .build()
            .program()
            .run(
                rel.getCluster().getPlanner(),
                rel,
                rel.getTraitSet().replace(EnumerableConvention.INSTANCE),
                List.of(),
                List.of());
    assertCountsTrianglesWithTheNode(plan);
  }

  /** A row that is an object of the host's. */
  public static final class Visit {
    public final long guest;
    public final Date day;

    Visit(long guest, String day) {
      this.guest = guest;
      this.day = Date.valueOf(day);
    }
  }

  /** A schema of such rows. */
  public static final class Diary {
    public final Visit[] visits = {
      new Visit(1, "2024-05-01"), new Visit(2, "2024-05-01"), new Visit(3, "2024-05-02")
    };
  }

  @Test
  void rowsMayBeObjectsWithJavaTypes() throws SQLException {
    host.schema().add("diary", new ReflectiveSchema(new Diary()));
    RelNode plan =
        host.plan(
            on("2,1").set("joins", "always").build().program(),
            "SELECT x.`day`, e.b FROM diary.visits x, diary.visits y, e"
                + " WHERE x.`day` = y.`day` AND x.guest = e.a AND y.guest = e.b");
    assertThat(RelOptUtil.toString(plan)).contains(NODE);
    assertThat(host.run(plan)).containsExactly(List.of("2024-05-01", new BigDecimal(2)));
  }

  @Test
  void theRewriteFitsBeforeAHostsOwnRules() throws SQLException {
    Hyperrect plugin = on("4,2,1").build();
    Program program = Programs.sequence(plugin.rewrite(), volcano(plugin.converterRule()));
    assertCountsTrianglesWithTheNode(host.plan(program, TRIANGLES));
  }

  @Test
  void aSortedUnionSurvivesBeingPlannedAgain() throws SQLException {
    host.schema()
        .add(
            "sorted",
            HostTable.of("k,v", 3, i -> new Object[] {i, 9 - i}).sorted().claiming(200.0));
    RelNode plan =
        host.plan(
            on("2,1").build().program(),
            "SELECT v FROM (SELECT s.* FROM sorted s JOIN sorted t ON s.k = t.k"
                + " UNION ALL SELECT * FROM sorted) ORDER BY k");
    assertThat(host.run(plan)).hasToString("[[9], [9], [8], [8], [7], [7]]");
  }

  /** Planning again narrows the sort's input to v, which takes the place of the sorted column. */
  @Test
  void aSortSurvivesBeingPlannedAgain() throws SQLException {
    host.schema().add("sorted", HostTable.of("k,v,w", 4, i -> new Object[] {i, 9 - i, i}).sorted());
    RelNode plan =
        host.plan(
            on("2,1").build().program(),
            "SELECT k, v, b FROM sorted LEFT JOIN e ON a = k AND b = k + 1"
                + " WHERE coalesce(b, 1) > 0 ORDER BY v");
    RexProgramBuilder onlyV =
        new RexProgramBuilder(plan.getRowType(), plan.getCluster().getRexBuilder());
    onlyV.addProject(1, "v");
    assertThat(host.run(EnumerableCalc.create(plan, onlyV.getProgram())))
        .hasToString("[[6], [7], [8], [9]]");
  }

  @Test
  void aHostsMergeJoinDoesNotSpoilTheRewrittenSubQueries() throws SQLException {
    host.schema().add("sorted", HostTable.of("k", 4, i -> new Object[] {10 * i + 10}).sorted());
    Program program = Programs.sequence(on("2,1").build().rewrite(), Programs.standard());
    String limited = "EXISTS (SELECT 1 FROM sorted WHERE k = a LIMIT 1)";
    String onTruth = "(a = 10) IN (SELECT k > 0 FROM sorted)";

    assertThat(host.bind(host.plan(program, "SELECT a FROM e WHERE " + limited))).hasSize(8);
    assertThat(host.bind(host.plan(program, "SELECT a FROM e WHERE " + onTruth))).hasSize(2);
  }

  @Test
  void inAVolcanoPlannerTheChoiceFlipsWithTheSizes() throws SQLException {
    assertThat(volcanoPlan("1", 1, 1e6)).doesNotContain(NODE).contains("HashJoin(");
    assertThat(volcanoPlan("1", 1e3, 1e6)).contains(NODE);
    Hyperrect plugin = on("4,2,1").build();
    assertCountsTrianglesWithTheNode(
        host.plan(volcano(plugin.collapseRule(), plugin.converterRule()), TRIANGLES));
  }

  @Test
  void inAVolcanoPlannerTheChoiceFlipsWithTheWeightsButNotWithTheirScale() {
    for (String scale : List.of("", "00")) {
      assertThat(volcanoPlan("50#,1#,1#,1#".replace("#", scale), 10, 1e6)).doesNotContain(NODE);
      assertThat(volcanoPlan("1#,1#,1#,1#".replace("#", scale), 10, 1e6)).contains(NODE);
    }
  }

  @Test
  void aHostsTypeSystemDecidesTheResultsTypes() throws SQLException {
    host.schema().add("big", HostTable.of("a", 2, i -> new Object[] {Integer.MAX_VALUE}));
    RelDataTypeSystemImpl wideSums =
        new RelDataTypeSystemImpl() {
          @Override
          public RelDataType deriveSumType(RelDataTypeFactory factory, RelDataType argument) {
            return factory.createTypeWithNullability(
                factory.createSqlType(SqlTypeName.BIGINT), true);
          }
        };
    Program program = on("2,1").set("joins", "always").build().program();
    RelNode plan =
        Host.plan(
            host.config().typeSystem(wideSums).programs(program),
            "SELECT sum(x.a) FROM big x JOIN big y ON x.a = y.a");
    assertThat(host.run(plan)).containsExactly(List.of(new BigDecimal(4L * Integer.MAX_VALUE)));
  }

  /** A host's metadata, by which every table has a million rows. */
  public static final class Millions implements MetadataHandler<BuiltInMetadata.RowCount> {
    @Override
    public MetadataDef<BuiltInMetadata.RowCount> getDef() {
      return BuiltInMetadata.RowCount.DEF;
    }

    public Double getRowCount(TableScan scan, RelMetadataQuery metadata) {
      return 1e6;
    }
  }

  @Test
  void aHostsMetadataGivesTheEstimatedLoad() {
    RelMetadataProvider own =
        ChainedRelMetadataProvider.of(
            List.of(
                ReflectiveRelMetadataProvider.reflectiveSource(
                    new Millions(), BuiltInMetadata.RowCount.Handler.class),
                DefaultRelMetadataProvider.INSTANCE));
    assertThat(host.explain(on("2").metadata(own).build().program(), TRIANGLES))
        .contains("estimated_load=[12000000]", "lower_bound=[4000000]");
  }

  @Test
  void aHostsMachinesAndStrategyAreUsed() throws SQLException {
    Machines machines =
        new Machines(
            List.of(
                new MachineSpec("steady", bytes -> bytes / 3),
                new MachineSpec("tiring", CostFunction.power(2, 1.5))));
    List<Machines> seen = new CopyOnWriteArrayList<>();
    TilingStrategy watching =
        strategy(
            problem -> {
              seen.add(problem.machines());
              return TilingStrategies.named("hypercube").tile(problem);
            });
    Program program = Hyperrect.builder().machines(machines).tiling(watching).build().program();
    assertCountsTrianglesWithTheNode(host.plan(program, TRIANGLES));
    assertThat(seen).containsOnly(machines);
  }

  @Test
  void aStrategyWhoseBoxesOverlapFailsTheQuery() {
    TilingStrategy doubling =
        strategy(p -> new Tiling("own", Collections.nCopies(2, Box.whole(p.dimensions()))));
    RelNode plan = host.plan(on("1,1").tiling(doubling).build().program(), TRIANGLES);
    assertThatThrownBy(() -> host.run(plan)).hasStackTraceContaining("overlap");
  }

  @Test
  void twoInstancesWithDifferentMachinesRunAtOnce() throws Exception {
    CyclicBarrier bothRunning = new CyclicBarrier(2);
    List<FutureTask<Void>> runs = new ArrayList<>();
    for (String weights : List.of("2,1", "8,4,2,1,1")) {
      List<Machines> seen = new CopyOnWriteArrayList<>();
      TilingStrategy meeting =
          strategy(
              problem -> {
                if (seen.isEmpty()) {
                  await(bothRunning);
                }
                seen.add(problem.machines());
                return TilingStrategies.named("auto").tile(problem);
              });
      runs.add(
          new FutureTask<>(
              () -> {
                Program program = on(weights).tiling(meeting).build().program();
                assertCountsTrianglesWithTheNode(host.plan(program, TRIANGLES));
                assertThat(seen).containsOnly(Machines.parse(weights));
                return null;
              }));
    }
    runs.forEach(run -> new Thread(run).start());
    for (FutureTask<Void> run : runs) {
      run.get();
    }
  }

  @Test
  void filesJoinWithEachOtherAndWithAHostsTables(@TempDir Path folder)
      throws IOException, SQLException {
    Files.writeString(folder.resolve("names.csv"), "id,name\n1,Ann\n2,Bo\n7,Cy\n");
    Hyperrect plugin = on("2,1").data(folder.toString()).build();
    host.schema().add("f", plugin.files());
    String mixed = "SELECT x.name, y.name FROM f.names x, e, f.names y WHERE x.id = a AND b = y.id";
    assertThat(host.run(host.plan(plugin.program(), mixed))).containsExactly(List.of("Ann", "Bo"));
    String own = "SELECT x.name FROM f.names x JOIN f.names y ON x.id + 1 = y.id";
    assertThat(host.run(host.plan(plugin.program(), own))).containsExactly(List.of("Ann"));
  }

  /** A stream whose rows 0, 1, 2 and so on never end. */
  private static final class Ticks extends AbstractTable
      implements ScannableTable, StreamableTable {
    @Override
    public RelDataType getRowType(RelDataTypeFactory factory) {
      return factory.builder().add("n", SqlTypeName.INTEGER).build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      Iterable<Object[]> rows =
          () -> Stream.iterate(0, n -> n + 1).map(n -> new Object[] {n}).iterator();
      return Linq4j.asEnumerable(rows);
    }

    @Override
    public Table stream() {
      return this;
    }
  }

  @Test
  void anEndlessStreamIsLeftToCalcite() {
    host.schema().add("ticks", new Ticks());
    String sql = "SELECT STREAM n, b FROM ticks JOIN e ON n = a";
    assertThat(host.explain(on("2,1").set("joins", "always").build().program(), sql))
        .contains("Join(")
        .doesNotContain(NODE);
  }

  @Test
  void aBadSettingIsNamed() {
    assertThatThrownBy(() -> Hyperrect.builder().set("machine", "1"))
        .hasMessageContainingAll("'machine'", "machines");
    assertThatThrownBy(() -> on("4,x").build()).hasMessageContaining("machines='4,x'");
    assertThatThrownBy(() -> Hyperrect.builder().set("model", "m.json"))
        .hasMessageContaining("model=");
    assertThatThrownBy(() -> Hyperrect.builder().data("db=jdbc:h2:mem:").build())
        .hasMessageContaining("database 'db'");
  }

  private void assertCountsTrianglesWithTheNode(RelNode plan) throws SQLException {
    assertThat(RelOptUtil.toString(plan)).containsOnlyOnce("Join(").contains(NODE);
    assertThat(host.run(plan)).isEqualTo(TRIANGLE_COUNT);
  }

  private String volcanoPlan(String weights, double leftRows, double rightRows) {
    HostTable empty = HostTable.of("k", 0, i -> null);
    host.schema().add("l", empty.claiming(leftRows));
    host.schema().add("r", empty.claiming(rightRows));
    Hyperrect plugin = on(weights).build();
    return host.explain(
        volcano(plugin.collapseRule(), plugin.converterRule()),
        "SELECT * FROM l JOIN r ON l.k = r.k");
  }

  private static Program volcano(RelOptRule... ours) {
    List<RelOptRule> rules = new ArrayList<>(EnumerableRules.rules());
    rules.remove(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
    rules.addAll(List.of(ours));
    return Programs.ofRules(rules);
  }

  private static Hyperrect.Builder on(String weights) {
    return Hyperrect.builder().set("machines", weights);
  }

  private static void await(CyclicBarrier barrier) {
    try {
      barrier.await(2, TimeUnit.MINUTES);
    } catch (Exception e) {
      throw new AssertionError("the other query never ran", e);
    }
  }

  private static TilingStrategy strategy(Function<TilingProblem, Tiling> tile) {
    return new TilingStrategy() {
      @Override
      public String name() {
        return "own";
      }

      @Override
      public Tiling tile(TilingProblem problem) {
        return tile.apply(problem);
      }
    };
  }
}
