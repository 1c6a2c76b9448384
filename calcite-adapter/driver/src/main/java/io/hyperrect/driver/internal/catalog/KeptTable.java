package io.hyperrect.driver.internal.catalog;

import com.google.common.primitives.Booleans;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.format.DistinctValues;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.jspecify.annotations.Nullable;

/** The result of a query, kept in columns. Its rows count against the budget, and spill. */
public final class KeptTable extends ColumnarTable implements ColumnarData, AutoCloseable {
  private static final int SAMPLED_BLOCKS = 4;

  private final String name;
  private final RelDataType rowType;
  private final Workspace workspace;
  private final Store store;
  private final Map<Integer, Double> distinctCounts = new ConcurrentHashMap<>();

  /** The open scans, which may finish after the table is closed. */
  private int readers;

  private boolean closed;

  private KeptTable(String name, RelDataType rowType, Workspace workspace, Store store) {
    this.name = name;
    this.rowType = rowType;
    this.workspace = workspace;
    this.store = store;
  }

  /** Keeps all of a stream, and closes that. The table owns the workspace from now on. */
  public static KeptTable of(
      String name,
      RelDataType declared,
      BatchStream rows,
      Workspace workspace,
      RelDataTypeFactory types) {
    try (rows) {
      boolean[] holdsNull = new boolean[declared.getFieldCount()];
      Store store = workspace.store();
      rows.stream().forEach(batch -> store.add(compact(batch, holdsNull)));
      store.compact();
      return new KeptTable(
          name,
          ColumnarData.narrowed(declared, column -> holdsNull[column], types),
          workspace,
          store);
    } catch (RuntimeException | Error e) {
      workspace.close();
      throw e;
    }
  }

  private static Batch compact(Batch batch, boolean[] holdsNull) {
    for (int column = 0; column < holdsNull.length; column++) {
      boolean[] nulls = batch.column(column).nulls();
      holdsNull[column] |= nulls != null && Booleans.contains(nulls, true);
    }
    return new Batch(batch.rowCount(), batch.columns().stream().map(Column::compact).toList());
  }

  @Override
  public ColumnarData data() {
    return this;
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    return rowType;
  }

  @Override
  public long rowCount() {
    return store.rowCount();
  }

  @Override
  public double distinctCount(int column) {
    return distinctCounts.computeIfAbsent(column, this::countDistinct);
  }

  private synchronized double countDistinct(int column) {
    checkOpen();
    List<Batch> sample = store.resident();
    if (sample == null || sample.size() > 1) {
      List<Block> blocks = store.blocks();
      int count = Math.min(SAMPLED_BLOCKS, blocks.size());
      sample =
          IntStream.range(0, count)
              .mapToObj(i -> blocks.get(i * blocks.size() / count).read())
              .toList();
    }
    return sample.isEmpty()
        ? 0
        : DistinctValues.extrapolate(
            Column.concat(sample.stream().map(batch -> batch.column(column)).toList()), rowCount());
  }

  @Override
  public Batch read(List<Integer> columns) {
    return Batch.concat(scan(columns, List.of(), () -> {}).drain());
  }

  @Override
  public synchronized BatchStream scan(
      List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
    checkOpen();
    if (rowCount() == 0) {
      return BatchStream.of(List.of(ColumnBuilder.empty(rowType).project(columns)));
    }
    BatchStream rows = store.retain().stream();
    AtomicBoolean ended = new AtomicBoolean();
    readers++;
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        check.run();
        Batch batch = rows.next();
        return batch == null ? null : batch.project(columns);
      }

      @Override
      public void close() {
        if (!ended.getAndSet(true)) {
          rows.close();
          endScan();
        }
      }
    };
  }

  /** Frees the rows, once the scans that are open have ended. */
  @Override
  public synchronized void close() {
    closed = true;
    if (readers == 0) {
      workspace.close();
    }
  }

  private synchronized void endScan() {
    if (--readers == 0 && closed) {
      workspace.close();
    }
  }

  private void checkOpen() {
    if (closed) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "The table '" + name + "' was dropped or replaced while the query ran");
    }
  }
}
