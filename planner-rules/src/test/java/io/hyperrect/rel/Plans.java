package io.hyperrect.rel;

import io.hyperrect.model.Machines;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepMatchOrder;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.Planner;

/** Logical plans over tables that have statistics and no rows. */
final class Plans {
  private final SchemaPlus schema = Frameworks.createRootSchema(false);

  /** Adds a table of the INTEGER columns a and b, with these numbers of distinct values. */
  Plans table(String name, double rows, double valuesOfA, double valuesOfB) {
    schema.add(name, new Described(rows, List.of(valuesOfA, valuesOfB)));
    return this;
  }

  RelNode logical(String sql) {
    try (Planner planner =
        Frameworks.getPlanner(
            Frameworks.newConfigBuilder()
                .defaultSchema(schema)
                .parserConfig(SqlParser.config().withCaseSensitive(false))
                .build())) {
      return planner.rel(planner.validate(planner.parse(sql))).project();
    } catch (Exception e) {
      throw new IllegalArgumentException(sql, e);
    }
  }

  /** The node that a whole query collapses into. */
  HeteroHyperRectangleJoin node(String weights, String sql) {
    RelOptRule rule = CollapseJoinsRule.Config.of(Machines.parse(weights)).toRule();
    return (HeteroHyperRectangleJoin) apply(rule, logical(sql));
  }

  static RelNode apply(RelOptRule rule, RelNode rel) {
    HepPlanner planner =
        new HepPlanner(
            HepProgram.builder()
                .addMatchOrder(HepMatchOrder.TOP_DOWN)
                .addRuleInstance(rule)
                .build());
    planner.setRoot(rel);
    return planner.findBestExp();
  }

  static RelMetadataQuery metadata(RelNode rel) {
    rel.getCluster().setMetadataProvider(JoinMetadata.DEFAULT);
    rel.getCluster().invalidateMetadataQuery();
    return rel.getCluster().getMetadataQuery();
  }

  /** All nodes of a plan, from the top. */
  static List<HeteroHyperRectangleJoin> nodes(RelNode rel) {
    List<HeteroHyperRectangleJoin> nodes = new ArrayList<>();
    if (rel instanceof HeteroHyperRectangleJoin node) {
      nodes.add(node);
    }
    rel.getInputs().forEach(input -> nodes.addAll(nodes(input)));
    return nodes;
  }

  private static final class Described extends AbstractTable {
    private final double rows;
    private final List<Double> values;

    Described(double rows, List<Double> values) {
      this.rows = rows;
      this.values = values;
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory factory) {
      return factory.builder().add("A", SqlTypeName.INTEGER).add("B", SqlTypeName.INTEGER).build();
    }

    @Override
    public Statistic getStatistic() {
      return Statistics.of(rows, List.of());
    }

    @Override
    public <C> C unwrap(Class<C> type) {
      BuiltInMetadata.DistinctRowCount.Handler handler =
          (scan, metadata, columns, predicate) ->
              Math.min(
                  rows, columns.asList().stream().map(values::get).reduce(1.0, (x, y) -> x * y));
      return type == BuiltInMetadata.DistinctRowCount.Handler.class
          ? type.cast(handler)
          : super.unwrap(type);
    }
  }
}
