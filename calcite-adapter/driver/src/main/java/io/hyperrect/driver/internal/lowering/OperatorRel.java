package io.hyperrect.driver.internal.lowering;

import io.hyperrect.engine.plan.Operator;
import java.util.List;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlExplainLevel;
import org.jspecify.annotations.Nullable;

/** One of the engine's operators on one input, which none of Calcite's rules looks into. */
public final class OperatorRel extends SingleRel {
  private final Operator operator;
  private final @Nullable List<Integer> partitionKeys;
  private final double rowFactor;

  /**
   * An operator that gives about {@code rowFactor} rows for each of its input.
   *
   * @param partitionKeys see {@link #partitionKeys}
   */
  OperatorRel(
      RelNode input,
      Operator operator,
      RelDataType rowType,
      @Nullable List<Integer> partitionKeys,
      double rowFactor) {
    super(input.getCluster(), input.getCluster().traitSetOf(Convention.NONE), input);
    this.operator = operator;
    this.rowType = rowType;
    this.partitionKeys = partitionKeys;
    this.rowFactor = rowFactor;
  }

  public Operator operator() {
    return operator;
  }

  /** Rows that agree in these fields must be on one machine. Null if rows may be anywhere. */
  public @Nullable List<Integer> partitionKeys() {
    return partitionKeys;
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new OperatorRel(sole(inputs), operator, getRowType(), partitionKeys, rowFactor);
  }

  @Override
  public double estimateRowCount(RelMetadataQuery metadata) {
    return rowFactor * metadata.getRowCount(input);
  }

  @Override
  public String getRelTypeName() {
    return operator.name();
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    super.explainTerms(writer);
    operator.terms().forEach(term -> writer.item(term.getKey(), term.getValue()));
    return writer.itemIf(
        "operator", operator, writer.getDetailLevel() == SqlExplainLevel.DIGEST_ATTRIBUTES);
  }
}
