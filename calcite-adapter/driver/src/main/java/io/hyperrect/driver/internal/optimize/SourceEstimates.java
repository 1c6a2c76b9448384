package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.database.SourceStatistics;
import io.hyperrect.driver.internal.database.TableName;
import io.hyperrect.internal.rex.ColumnSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.adapter.jdbc.JdbcTable;
import org.apache.calcite.adapter.jdbc.JdbcTableScan;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinInfo;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.mapping.IntPair;
import org.jspecify.annotations.Nullable;

/**
 * Estimates for a plan that reads JDBC sources, made to agree with the node's. Tables have the
 * sizes that their catalogs give, and a binary join is estimated from its keys, where Calcite would
 * keep 15% of the cross product.
 */
final class SourceEstimates extends RelMetadataQuery {
  private final Map<List<Object>, SourceStatistics> tables;

  private SourceEstimates(Map<List<Object>, SourceStatistics> tables) {
    this.tables = tables;
  }

  /** Makes a statement's planning use these estimates, unless its host has a query of its own. */
  static void install(RelOptCluster cluster) {
    if (cluster.getMetadataQuery().getClass() == RelMetadataQuery.class) {
      Map<List<Object>, SourceStatistics> tables = new HashMap<>();
      cluster.setMetadataQuerySupplier(() -> new SourceEstimates(tables));
      cluster.invalidateMetadataQuery();
    }
  }

  SourceStatistics statistics(JdbcTableScan scan) {
    JdbcTable table = scan.jdbcTable;
    List<Object> key =
        Arrays.asList(
            table.jdbcSchema.getDataSource(),
            table.jdbcCatalogName,
            table.jdbcSchemaName,
            table.jdbcTableName);
    return tables.computeIfAbsent(
        key,
        unused ->
            SourceStatistics.of(
                table.jdbcSchema.getDataSource(),
                new TableName(table.jdbcCatalogName, table.jdbcSchemaName, table.jdbcTableName)));
  }

  @Override
  public Double getRowCount(RelNode rel) {
    if (rel instanceof JdbcTableScan scan && statistics(scan).isKnown()) {
      return statistics(scan).rows();
    }
    return rel instanceof Join join && join.getJoinType().projectsRight()
        ? Double.valueOf(joinRows(join))
        : super.getRowCount(rel);
  }

  @Override
  public @Nullable Double getDistinctRowCount(
      RelNode rel, ImmutableBitSet columns, @Nullable RexNode predicate) {
    return rel instanceof JdbcTableScan scan
        ? statistics(scan).distinctRows(scan, columns, predicate)
        : super.getDistinctRowCount(rel, columns, predicate);
  }

  private double joinRows(Join join) {
    double left = getRowCount(join.getLeft());
    double right = getRowCount(join.getRight());
    JoinInfo condition = join.analyzeCondition();
    double keys = 1;
    for (IntPair pair : condition.pairs()) {
      double fallback = Math.min(left, right);
      keys = Math.max(keys, Math.min(left, values(join.getLeft(), pair.source, fallback)));
      keys = Math.max(keys, Math.min(right, values(join.getRight(), pair.target, fallback)));
    }
    double rows = Math.min(Float.MAX_VALUE, left * right / keys);
    for (RexNode other : condition.nonEquiConditions) {
      rows *= RelMdUtil.guessSelectivity(other);
    }
    rows = Math.max(rows, join.getJoinType().generatesNullsOnRight() ? left : 1);
    return Math.max(rows, join.getJoinType().generatesNullsOnLeft() ? right : 1);
  }

  private double values(RelNode input, int column, double fallback) {
    Double count = ColumnSource.of(input, column).distinctValues(this);
    return count == null ? fallback : count;
  }
}
