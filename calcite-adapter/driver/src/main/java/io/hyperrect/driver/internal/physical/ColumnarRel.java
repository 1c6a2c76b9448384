package io.hyperrect.driver.internal.physical;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.plan.ForeignRows;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlExplainLevel;
import org.apache.calcite.util.Pair;
import org.jspecify.annotations.Nullable;

/** A node of the engine's plan, as Calcite's writers print it. */
final class ColumnarRel extends AbstractRelNode {
  private static final Convention CONVENTION = new Convention.Impl("COLUMNAR", ColumnarRel.class);

  private final String name;
  private final List<RelNode> inputs;
  private final @Nullable RelNode origin;
  private final Consumer<RelWriter> terms;

  private ColumnarRel(
      RelOptCluster cluster,
      String name,
      RelDataType rowType,
      List<RelNode> inputs,
      @Nullable RelNode origin,
      Consumer<RelWriter> terms) {
    super(cluster, cluster.traitSetOf(CONVENTION));
    this.name = name;
    this.rowType = rowType;
    this.inputs = inputs;
    this.origin = origin;
    this.terms = terms;
  }

  /**
   * A plan below its converter.
   *
   * @param foreign gives the executable form of an operator that Calcite runs
   */
  static RelNode tree(
      PlanNode root,
      PhysicalPlanner planner,
      UnaryOperator<RelNode> foreign,
      Map<PlanNode, Map<String, String>> placements,
      RelNode converter) {
    RelOptCluster cluster = converter.getCluster();
    Map<PlanNode, RelNode> rels = new HashMap<>();
    for (PlanNode node : root.all()) {
      Operation operation = node.operation();
      RelNode origin = planner.originOf(node);
      List<RelNode> inputs =
          node.inputs().stream().map(input -> requireNonNull(rels.get(input))).toList();
      String name = "Columnar" + operation.name();
      Consumer<RelWriter> terms =
          writer -> operation.terms().forEach(term -> writer.item(term.getKey(), term.getValue()));
      if (operation instanceof ForeignRows rows) {
        name = operation.name();
        inputs = List.of(foreign.apply(planner.foreign().get(rows.index())));
      } else if (operation instanceof TiledJoin
          && origin instanceof HeteroHyperRectangleJoin join) {
        RelNode placed =
            EnumerableHeteroHyperRectangleJoin.placed(
                join, planner.engine(), placements.getOrDefault(node, Map.of()));
        name = placed.getRelTypeName();
        terms = writer -> placed.explain(new TermsOnly(writer));
      }
      rels.put(node, new ColumnarRel(cluster, name, node.rowType(), inputs, origin, terms));
    }
    return new ColumnarRel(
        cluster,
        converter.getRelTypeName(),
        converter.getRowType(),
        List.of(requireNonNull(rels.get(root))),
        converter,
        writer -> {});
  }

  @Override
  public String getRelTypeName() {
    return name;
  }

  @Override
  public List<RelNode> getInputs() {
    return inputs;
  }

  @Override
  public double estimateRowCount(RelMetadataQuery metadata) {
    return origin != null
        ? metadata.getRowCount(origin)
        : inputs.isEmpty() ? 1 : metadata.getRowCount(inputs.get(0));
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    for (int input = 0; input < inputs.size(); input++) {
      writer.input("input#" + input, inputs.get(input));
    }
    terms.accept(writer);
    return writer;
  }

  /** Passes on another node's terms, without its inputs. */
  private record TermsOnly(RelWriter target) implements RelWriter {
    @Override
    public void explain(RelNode rel, List<Pair<String, @Nullable Object>> values) {
      values.forEach(value -> item(value.left, value.right));
    }

    @Override
    public SqlExplainLevel getDetailLevel() {
      return target.getDetailLevel();
    }

    @Override
    public RelWriter item(String term, @Nullable Object value) {
      target.itemIf(term, value, !(value instanceof RelNode));
      return this;
    }

    @Override
    public RelWriter done(RelNode node) {
      return this;
    }
  }
}
