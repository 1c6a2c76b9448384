import io.hyperrect.model.Machines;
import io.hyperrect.rel.CollapseJoinsRule;
import io.hyperrect.rel.ExpandJoinRule;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinEstimate;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Router;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import org.apache.calcite.DataContexts;
import org.apache.calcite.interpreter.Interpreter;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.plan.hep.HepMatchOrder;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.RelBuilder;

/**
 * A host with a calling convention of its own, which takes planner-rules and no more. It runs the
 * node by routing rows itself, and then shows the way back to ordinary joins.
 */
public class OwnConvention {
  private static final Convention SHARDED = new Convention.Impl("SHARDED", ShardedJoin.class);

  public static void main(String[] arguments) {
    RelOptRule collapse = CollapseJoinsRule.Config.of(Machines.parse("4,2,1,1")).toRule();
    RelNode collapsed = apply(collapse, triangles());

    ConverterRule.Config conversion =
        ConverterRule.Config.INSTANCE.withConversion(
            LogicalHeteroHyperRectangleJoin.class, Convention.NONE, SHARDED, "ShardedJoinRule");
    ShardedJoin join = (ShardedJoin) apply(new ShardedJoinRule(conversion), collapsed);
    System.out.println(RelOptUtil.toString(join));
    join.run().forEach(row -> System.out.println("routed " + row));

    RelNode expanded = apply(ExpandJoinRule.INSTANCE, collapsed);
    System.out.println(RelOptUtil.toString(expanded));
    rows(expanded).forEach(row -> System.out.println("expanded " + List.of(row)));
  }

  private static RelNode triangles() {
    RelBuilder b = RelBuilder.create(Frameworks.newConfigBuilder().build());
    RelNode knows = b.values(new String[] {"a", "b"}, 1, 2, 1, 3, 2, 3, 2, 4, 3, 4, 4, 5).build();
    b.push(knows).push(knows).join(JoinRelType.INNER, b.literal(true));
    b.push(knows).join(JoinRelType.INNER, b.literal(true));
    return b.filter(
            b.equals(b.field(1), b.field(2)),
            b.equals(b.field(3), b.field(5)),
            b.equals(b.field(0), b.field(4)))
        .project(b.field(0), b.field(2), b.field(5))
        .build();
  }

  private static RelNode apply(RelOptRule rule, RelNode rel) {
    HepProgram program =
        HepProgram.builder().addMatchOrder(HepMatchOrder.TOP_DOWN).addRuleInstance(rule).build();
    HepPlanner planner = new HepPlanner(program);
    planner.setRoot(rel);
    return planner.findBestExp();
  }

  private static List<Object[]> rows(RelNode rel) {
    try (Connection connection = DriverManager.getConnection("jdbc:calcite:")) {
      CalciteConnection calcite = connection.unwrap(CalciteConnection.class);
      return new Interpreter(DataContexts.of(calcite, calcite.getRootSchema()), rel).toList();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Takes the nodes that this host can run. It could expand the others. */
  static class ShardedJoinRule extends ConverterRule {
    ShardedJoinRule(Config config) {
      super(config);
    }

    @Override
    public RelNode convert(RelNode rel) {
      HeteroHyperRectangleJoin node = (HeteroHyperRectangleJoin) rel;
      JoinSpec spec = node.spec();
      boolean plain =
          spec.aggregation() == null
              && spec.predicates().isEmpty()
              && spec.atoms().stream().allMatch(atom -> atom.isInner())
              && spec.projects().stream().allMatch(RexInputRef.class::isInstance)
              && spec.variables().stream().noneMatch(variable -> variable.matchesNull());
      RelTraitSet traits = node.getTraitSet().replace(SHARDED);
      return plain ? new ShardedJoin(traits, node.getInputs(), spec, node.machines()) : null;
    }
  }

  /** The node in the host's convention. Its keys are integers, so equal keys hash alike. */
  static class ShardedJoin extends HeteroHyperRectangleJoin {
    ShardedJoin(RelTraitSet traits, List<RelNode> inputs, JoinSpec spec, Machines machines) {
      super(inputs.get(0).getCluster(), traits, inputs, spec, machines);
    }

    @Override
    protected ShardedJoin copy(RelTraitSet traits, List<RelNode> inputs, JoinSpec spec) {
      return new ShardedJoin(traits, inputs, spec, machines());
    }

    List<List<Object>> run() {
      JoinEstimate estimate = new JoinEstimate(this, getCluster().getMetadataQuery());
      Tiling tiling =
          TilingStrategies.named("auto").tile(TilingProblem.of(estimate.workload(), machines()));
      List<List<Object[]>> atoms = getInputs().stream().map(OwnConvention::rows).toList();
      List<int[][]> routes = new ArrayList<>();
      for (int atom = 0; atom < atoms.size(); atom++) {
        routes.add(route(atom, atoms.get(atom), tiling));
      }
      List<List<Object>> result = new ArrayList<>();
      for (int machine = 0; machine < machines().size(); machine++) {
        // Each machine joins only what it received; here by nested loops.
        List<List<Object>> product = List.of(List.of());
        for (int atom = 0; atom < atoms.size(); atom++) {
          product = extend(product, atoms.get(atom), routes.get(atom)[machine]);
        }
        product.stream().filter(this::matches).map(this::project).forEach(result::add);
      }
      return result;
    }

    /** For each machine, the numbers of the atom's rows that meet its box. */
    private int[][] route(int atom, List<Object[]> rows, Tiling tiling) {
      Router router = Router.of(tiling, spec().shape().atoms().get(atom));
      int[][] coordinates = new int[router.cutDimensions().size()][rows.size()];
      for (int i = 0; i < coordinates.length; i++) {
        int dimension = router.cutDimensions().get(i);
        Integer column = spec().keyColumns(atom).get(dimension);
        for (int row = 0; row < rows.size(); row++) {
          // A dimension that is no variable is the atom's own: the row's number is hashed.
          long key = column == null ? row : Objects.hashCode(rows.get(row)[column]);
          coordinates[i][row] = new SplittableRandom(key << 16 | dimension).nextInt(Box.SPACE);
        }
      }
      return router.route(coordinates, rows.size());
    }

    private static List<List<Object>> extend(
        List<List<Object>> product, List<Object[]> rows, int[] received) {
      List<List<Object>> longer = new ArrayList<>();
      for (List<Object> start : product) {
        for (int row : received) {
          List<Object> fields = new ArrayList<>(start);
          Collections.addAll(fields, rows.get(row));
          longer.add(fields);
        }
      }
      return longer;
    }

    private boolean matches(List<Object> fields) {
      return spec().variables().stream()
          .map(variable -> variable.fields().stream().map(fields::get).distinct().toList())
          .allMatch(values -> values.size() == 1 && values.get(0) != null);
    }

    private List<Object> project(List<Object> fields) {
      return spec().projects().stream().map(p -> fields.get(((RexInputRef) p).getIndex())).toList();
    }
  }
}
