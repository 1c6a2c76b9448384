package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** A table whose columns a join reads directly. Calcite's own operators get its rows boxed. */
public abstract class ColumnarTable extends AbstractTable implements ScannableTable {
  /** The table of some rows. */
  public static ColumnarTable of(ColumnarData data) {
    return new ColumnarTable() {
      @Override
      public ColumnarData data() {
        return data;
      }
    };
  }

  /** The table's contents. A plan keeps the object that it was made with. */
  public abstract ColumnarData data();

  @Override
  public RelDataType getRowType(RelDataTypeFactory typeFactory) {
    return data().rowType(typeFactory);
  }

  @Override
  public Statistic getStatistic() {
    return Statistics.of((double) data().rowCount(), List.of());
  }

  @Override
  public Enumerable<@Nullable Object[]> scan(DataContext context) {
    ColumnarData data = data();
    int columns = data.rowType(context.getTypeFactory()).getFieldCount();
    Cancellation cancellation = QueryVariables.cancellation(context);
    return BatchEnumerator.rows(
        () -> data.scan(Util.range(columns), List.of(), cancellation::check), cancellation);
  }

  @Override
  public <C> @Nullable C unwrap(Class<C> type) {
    return type == BuiltInMetadata.DistinctRowCount.Handler.class
        ? type.cast((BuiltInMetadata.DistinctRowCount.Handler) this::distinctRows)
        : super.unwrap(type);
  }

  private Double distinctRows(
      RelNode scan, RelMetadataQuery metadata, ImmutableBitSet key, @Nullable RexNode predicate) {
    ColumnarData data = data();
    double combinations = 1;
    for (int column : key) {
      combinations *= data.distinctCount(column);
    }
    return Math.max(
        1, Math.min(combinations, data.rowCount() * RelMdUtil.guessSelectivity(predicate)));
  }

  /** Whether it is made for a host's Calcite, whose timestamps are milliseconds. */
  public boolean holdsMillis() {
    return false;
  }
}
