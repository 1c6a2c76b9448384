package io.hyperrect.benchmark.joins;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Tpch;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.apache.calcite.DataContext;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeImpl;
import org.apache.calcite.rel.type.RelProtoDataType;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.util.Util;
import org.duckdb.DuckDBConnection;

/** An engine in the benchmark. Each holds its tables in memory before any query is timed. */
enum Contestant {
  HYPERRECT,
  DUCKDB,
  /** The stock {@code jdbc:calcite:} driver, over tables that are lists of rows. */
  CALCITE,
  /** Our driver with {@code joins=never}. */
  NEVER,
  /** Our driver in a JVM that is told that it has one core. */
  ONE_THREAD,
  /** Our driver, running a statement that was prepared once. */
  PREPARED,
  /** The driver in another all-in-one jar, such as the last release. */
  OTHER_JAR;

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Whether Calcite's own operators do its joins. */
  boolean isCalcite() {
    return this == CALCITE || this == NEVER;
  }

  List<String> javaOptions() {
    return this == ONE_THREAD ? List.of("-XX:ActiveProcessorCount=1") : List.of();
  }

  /** A connection with a table for each file in the folder. */
  Connection open(Path folder) throws SQLException {
    return switch (this) {
      case HYPERRECT, ONE_THREAD, PREPARED ->
          Sql.connect(
              (Boolean.getBoolean("benchmark.keepPlans") ? "" : "disable=plan-cache;")
                  + "data="
                  + folder);
      case OTHER_JAR -> Sql.connect("data=" + folder);
      case NEVER -> Sql.connect("joins=never;data=" + folder);
      case DUCKDB -> openDuckDb(folder);
      case CALCITE -> openCalcite(folder);
    };
  }

  /** What tells how many bytes the engine holds right now. It is slow, and disturbs the engine. */
  Callable<Long> memoryProbe(Connection connection) throws SQLException {
    if (this == DUCKDB) {
      Connection other = connection.unwrap(DuckDBConnection.class).duplicate();
      return () ->
          Long.valueOf(
              Sql.rows(other, "SELECT SUM(memory_usage_bytes) FROM duckdb_memory()").get(0));
    }
    return () -> {
      System.gc();
      return ManagementFactory.getMemoryPoolMXBeans().stream()
          .map(MemoryPoolMXBean::getCollectionUsage)
          .filter(Objects::nonNull)
          .mapToLong(MemoryUsage::getUsed)
          .sum();
    };
  }

  private static Connection openDuckDb(Path folder) throws SQLException {
    Connection connection = DriverManager.getConnection("jdbc:duckdb:");
    if (Files.exists(folder.resolve("lineitem.csv"))) {
      new Tpch(folder).loadInto(connection);
      return connection;
    }
    RelDataTypeFactory types = new JavaTypeFactoryImpl();
    for (FileSource file : FileSource.discover(folder.toString())) {
      String columns =
          read(file).rowType(types).getFieldList().stream()
              .map(field -> field.getName() + " " + field.getType())
              .collect(Collectors.joining(", "));
      Sql.execute(connection, "CREATE TABLE %s (%s)".formatted(file.name(), columns));
      Sql.execute(
          connection,
          "COPY %s FROM '%s' (HEADER)".formatted(file.name(), file.location().replace("'", "''")));
    }
    return connection;
  }

  private static Connection openCalcite(Path folder) throws SQLException {
    Connection connection =
        DriverManager.getConnection(
            "jdbc:calcite:caseSensitive=false;conformance=LENIENT;fun=standard,postgresql");
    SchemaPlus root = connection.unwrap(CalciteConnection.class).getRootSchema();
    for (FileSource file : FileSource.discover(folder.toString())) {
      root.add(file.name(), new RowTable(read(file), new JavaTypeFactoryImpl()));
    }
    return connection;
  }

  private static FileData read(FileSource file) {
    return file.open(Threads.perCore(), Cancellation.NEVER);
  }

  /** A table of boxed rows, which knows how many it has. */
  private static final class RowTable extends AbstractTable implements ScannableTable {
    private final RelProtoDataType rowType;
    private final List<Object[]> rows = new ArrayList<>();

    RowTable(FileData data, RelDataTypeFactory types) {
      RelDataType type = data.rowType(types);
      rowType = RelDataTypeImpl.proto(type);
      Batch batch = data.read(Util.range(type.getFieldCount()));
      for (int i = 0; i < batch.rowCount(); i++) {
        int row = i;
        Object[] cells = new Object[type.getFieldCount()];
        Arrays.setAll(cells, column -> batch.column(column).get(row));
        rows.add(cells);
      }
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      return rowType.apply(types);
    }

    @Override
    public Statistic getStatistic() {
      return Statistics.of(rows.size(), List.of());
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context) {
      // Calcite leaves it to its tables to notice that a query is cancelled.
      AtomicBoolean cancelled = DataContext.Variable.CANCEL_FLAG.get(context);
      return Linq4j.asEnumerable(rows)
          .where(
              row -> {
                if (cancelled != null && cancelled.getOpaque()) {
                  throw new CancellationException();
                }
                return true;
              });
    }
  }
}
