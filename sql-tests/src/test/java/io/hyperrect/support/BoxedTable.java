package io.hyperrect.support;

import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.impl.AbstractTable;

/** Another table's rows and size, as any of a host's adapters would give them. */
public final class BoxedTable extends AbstractTable implements ScannableTable {
  private final ScannableTable rows;

  public BoxedTable(ScannableTable rows) {
    this.rows = rows;
  }

  @Override
  public RelDataType getRowType(RelDataTypeFactory factory) {
    return rows.getRowType(factory);
  }

  @Override
  public Statistic getStatistic() {
    return rows.getStatistic();
  }

  @Override
  public Enumerable<Object[]> scan(DataContext context) {
    return rows.scan(context);
  }
}
