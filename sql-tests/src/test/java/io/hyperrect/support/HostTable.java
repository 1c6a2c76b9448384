package io.hyperrect.support;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;

/** A table as a host would write one: boxed rows of nullable columns, and a row count. */
public final class HostTable extends AbstractTable implements ScannableTable {
  private final List<String> columns;
  private final SqlTypeName type;
  private final List<Object[]> rows;
  private final Double claimedRows;
  private final List<RelCollation> orders;
  private final AtomicInteger scans = new AtomicInteger();

  private HostTable(
      List<String> columns,
      SqlTypeName type,
      List<Object[]> rows,
      Double claimed,
      List<RelCollation> orders) {
    this.orders = orders;
    this.columns = columns;
    this.type = type;
    this.rows = rows;
    this.claimedRows = claimed;
  }

  /** A table of INTEGER columns, whose names are separated by commas. */
  public static HostTable of(String columns, int count, IntFunction<Object[]> row) {
    List<Object[]> rows = new ArrayList<>(IntStream.range(0, count).mapToObj(row).toList());
    return new HostTable(
        List.of(columns.split(",")), SqlTypeName.INTEGER, rows, (double) count, List.of());
  }

  /** The same rows, with another count for the planner; null for none. */
  public HostTable claiming(Double count) {
    return new HostTable(columns, type, rows, count, orders);
  }

  /** The same rows, declared to be in the order of their first column. */
  public HostTable sorted() {
    return new HostTable(columns, type, rows, claimedRows, RelCollations.createSingleton(0));
  }

  public HostTable withType(SqlTypeName newType) {
    return new HostTable(columns, newType, rows, claimedRows, orders);
  }

  @Override
  public RelDataType getRowType(RelDataTypeFactory factory) {
    RelDataTypeFactory.Builder builder = factory.builder();
    columns.forEach(name -> builder.add(name, type).nullable(true));
    return builder.build();
  }

  @Override
  public Statistic getStatistic() {
    return claimedRows == null ? Statistics.UNKNOWN : Statistics.of(claimedRows, List.of(), orders);
  }

  @Override
  public Enumerable<Object[]> scan(DataContext context) {
    return Linq4j.asEnumerable(
        () -> {
          scans.incrementAndGet();
          return rows.iterator();
        });
  }

  /** How often its rows have been read. */
  public int scans() {
    return scans.get();
  }
}
