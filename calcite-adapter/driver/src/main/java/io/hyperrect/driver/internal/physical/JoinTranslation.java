package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** The node. What workers lack of it is done above it, to the rows that they list. */
final class JoinTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof HeteroHyperRectangleJoin;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    HeteroHyperRectangleJoin node = (HeteroHyperRectangleJoin) rel;
    List<PlanNode> atoms = node.getInputs().stream().map(planner::plan).toList();
    JoinSpec spec = node.spec().accept(planner.decorrelator());
    Engine engine = planner.engine();
    PortableJoin split =
        engine.cluster() == null
            ? null
            : PortableJoin.of(spec, planner.rexBuilder().getTypeFactory());
    JoinSpec tiled = split == null ? spec : split.listing();
    TiledJoin join =
        new TiledJoin(tiled, engine.cluster() == null ? null : estimates(node, split, engine));
    PlanNode rows = planner.standsFor(planner.node(join, tiled.rowType(), atoms), rel);
    Aggregation aggregation = spec.aggregation();
    if (split == null) {
      return aggregation == null
          ? rows
          : AggregateTranslation.merge(rows, aggregation, RexUtil.types(spec.projects()), planner);
    }
    RelDataType projected =
        RexUtil.createStructType(planner.rexBuilder().getTypeFactory(), split.projects());
    PlanNode rest =
        planner.node(
            new CalcOperator(split.conditions(), split.projects()), projected, List.of(rows));
    return aggregation == null
        ? rest
        : AggregateTranslation.aggregate(
            rest, Util.range(split.projects().size()), aggregation, rel.getRowType(), rel, planner);
  }

  private static TiledJoin.Estimates estimates(
      HeteroHyperRectangleJoin node, @Nullable PortableJoin split, Engine engine) {
    RelMetadataQuery metadata = node.getCluster().getMetadataQuery();
    JoinRounds rounds =
        engine.options().uses(Optimization.SEVERAL_ROUNDS)
            ? JoinRounds.of(node, metadata)
            : JoinRounds.single(node, metadata);
    JoinSizes sizes = rounds.sizes();
    // What stays here is done to all the rows that match, so they all come back.
    return split == null
        ? new TiledJoin.Estimates(sizes, rounds, List.of())
        : new TiledJoin.Estimates(
            new JoinSizes(
                sizes.workload(), sizes.atomRows(), sizes.matchedRows(), sizes.matchedRows()),
            rounds,
            split.lacking());
  }

  /**
   * An operator's rows, for a reader that ignores duplicates. A join's states for a GROUP BY of all
   * its columns are its rows, most of them once.
   */
  static PlanNode withFewerDuplicates(RelNode rel, PhysicalPlanner planner) {
    PlanNode rows = planner.plan(rel);
    if (!(rows.operation() instanceof TiledJoin join)
        || join.spec().aggregation() != null
        || join.spec().projects().isEmpty()
        || !planner.engine().options().uses(Optimization.EARLY_DISTINCT)
        || !RexUtil.types(join.spec().projects()).stream().allMatch(KeyTypes::isScalarKey)) {
      return rows;
    }
    JoinSpec spec = join.spec();
    JoinSpec distinct =
        new JoinSpec(
            spec.atoms(),
            spec.variables(),
            spec.predicates(),
            spec.projects(),
            new Aggregation(spec.projects().size(), List.of()),
            spec.rowType());
    return planner.standsFor(
        planner.node(new TiledJoin(distinct, join.estimates()), rows.rowType(), rows.inputs()),
        rel);
  }
}
