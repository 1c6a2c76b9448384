package io.hyperrect.engine.operator.calc;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.calcite.util.Util;

/**
 * Applies the runtime filters of several readers of one table in a single pass. The first input is
 * the table, and each further one is a column of keys. A row comes out for each reader that keeps
 * it, with a last column that has this reader's bit, by which a {@link PickOperator} finds it.
 * Readers that would keep most rows get all, without a copy.
 *
 * @param readers the tests of each; at most {@link #MAX_READERS}
 */
public record JointFilterOperator(List<List<KeyTest>> readers) implements Operator {
  /** One bit of an int for each, but the sign. */
  public static final int MAX_READERS = Integer.SIZE - 1;

  private static final int VECTOR_ROWS = 2048;
  private static final int SAMPLE_ROWS = 512;

  /** A reader that keeps more than this share of the rows is not worth their copying. */
  private static final double WORTHWHILE_SHARE = 0.25;

  /** The tables of all columns take at most this part of the memory that is available. */
  private static final int TABLES_IN_BUDGET = 16;

  /**
   * For each row that comes out, besides its columns: its tag, and its number in lists that grow.
   */
  private static final long ROW_BYTES = 20;

  private static final int SLICE_ROWS = 1 << 16;

  /** That a column of the table must have one of the keys of an input. */
  public record KeyTest(int column, int input) {}

  @Override
  public BatchStream open(OperatorContext context) {
    List<ReaderTable> tables = tables(context);
    Reservation working = context.workspace().reservation();
    return context.input(0).flatMap(batch -> within(working, batch, tables, context.environment()));
  }

  /** The result for a batch: at once if there is room for it, and otherwise a slice at a time. */
  private BatchStream within(
      Reservation working, Batch batch, List<ReaderTable> all, Environment environment) {
    List<ReaderTable> tables = all.stream().filter(table -> table.canTest(batch)).toList();
    double[] shares = sampledShares(batch, tables);
    int selective =
        IntStream.range(0, shares.length)
            .filter(reader -> !tables.isEmpty() && shares[reader] <= WORTHWHILE_SHARE)
            .map(reader -> 1 << reader)
            .sum();
    double copies = Arrays.stream(shares).filter(share -> share <= WORTHWHILE_SHARE).sum();
    // Twice what the sample says, and a tag for each row that is not copied.
    double bytes =
        2 * copies * (ROW_BYTES * batch.rowCount() + HeapSize.ofArrays(batch))
            + (double) Integer.BYTES * batch.rowCount();
    working.clear();
    return (working.tryGrow((long) bytes)
            ? BatchStream.of(List.of(batch))
            : batch.slices(SLICE_ROWS))
        .flatMap(part -> BatchStream.of(split(part, tables, selective, environment)));
  }

  private int allReaders() {
    return -1 >>> (Integer.SIZE - readers.size());
  }

  /** A table for each column whose keys are integers, and in memory. */
  private List<ReaderTable> tables(OperatorContext context) {
    List<Pieces> keys = Util.range(1, context.inputCount()).stream().map(context::hold).toList();
    Map<Integer, Map<Integer, Integer>> readersByInput = new TreeMap<>();
    for (int reader = 0; reader < readers.size(); reader++) {
      for (KeyTest test : readers.get(reader)) {
        readersByInput
            .computeIfAbsent(test.column, unused -> new TreeMap<>())
            .merge(test.input, 1 << reader, (a, b) -> a | b);
      }
    }
    Reservation reservation = context.workspace().reservation();
    long room = context.workspace().budget().available() / TABLES_IN_BUDGET / readersByInput.size();
    List<ReaderTable> tables = new ArrayList<>();
    readersByInput.forEach(
        (column, inputs) -> {
          List<ReaderTable.Keys> sets = new ArrayList<>();
          inputs.forEach(
              (input, bits) -> {
                List<Batch> batches = keys.get(input - 1).resident();
                if (batches != null
                    && batches.stream()
                        .allMatch(each -> RuntimeFilter.holdsIntegers(each.column(0)))) {
                  sets.add(
                      new ReaderTable.Keys(
                          batches.stream().map(each -> each.column(0)).toList(), bits));
                }
              });
          int size = ReaderTable.sizeFor(sets, room);
          if (reservation.tryGrow((long) Integer.BYTES * size)) {
            tables.add(new ReaderTable(column, sets, size, allReaders()));
          }
        });
    keys.forEach(Pieces::close);
    return tables;
  }

  /** For each reader, the share of a sample that it keeps. */
  private double[] sampledShares(Batch batch, List<ReaderTable> tables) {
    int[] rows = new int[Math.min(SAMPLE_ROWS, batch.rowCount())];
    Arrays.setAll(rows, i -> (int) ((long) i * batch.rowCount() / rows.length));
    int[] masks = new int[rows.length];
    Arrays.fill(masks, allReaders());
    int count = rows.length;
    for (ReaderTable table : tables) {
      count = table.retain(batch, rows, masks, count);
    }
    double[] shares = new double[readers.size()];
    for (int reader = 0; reader < shares.length; reader++) {
      for (int i = 0; i < count; i++) {
        shares[reader] += (double) ((masks[i] >>> reader) & 1) / rows.length;
      }
    }
    return shares;
  }

  private List<Batch> split(
      Batch batch, List<ReaderTable> tables, int selective, Environment environment) {
    List<Batch> parts = new ArrayList<>();
    if (selective != allReaders()) {
      parts.add(tagged(batch, allReaders() & ~selective));
    }
    if (selective != 0) {
      Threads threads = environment.threads();
      List<List<Selection>> ranges =
          threads.mapRanges(
              batch.rowCount(),
              (from, to) -> {
                environment.cancellation().check();
                return select(batch, from, to, tables, selective);
              });
      parts.addAll(
          threads.map(
              readers.size(),
              reader -> {
                Selection rows =
                    Selection.concat(ranges.stream().map(each -> each.get(reader)).toList());
                return tagged(batch.gather(rows.rows(), rows.count()), 1 << reader);
              }));
    }
    return parts;
  }

  /** For each reader, the rows of a range that it keeps. */
  private List<Selection> select(
      Batch batch, int from, int to, List<ReaderTable> tables, int selective) {
    int[] rows = new int[VECTOR_ROWS];
    int[] masks = new int[VECTOR_ROWS];
    int[][] kept = new int[readers.size()][VECTOR_ROWS / 8];
    int[] counts = new int[readers.size()];
    for (int start = from; start < to; start += VECTOR_ROWS) {
      int count =
          tables
              .get(0)
              .select(batch, start, Math.min(to, start + VECTOR_ROWS), selective, rows, masks);
      for (int table = 1; table < tables.size(); table++) {
        count = tables.get(table).retain(batch, rows, masks, count);
      }
      deal(rows, masks, count, kept, counts);
    }
    return IntStream.range(0, kept.length)
        .mapToObj(reader -> new Selection(kept[reader], counts[reader]))
        .toList();
  }

  private static void deal(int[] rows, int[] masks, int count, int[][] kept, int[] counts) {
    for (int i = 0; i < count; i++) {
      for (int mask = masks[i]; mask != 0; mask &= mask - 1) {
        int reader = Integer.numberOfTrailingZeros(mask);
        if (counts[reader] == kept[reader].length) {
          kept[reader] = Arrays.copyOf(kept[reader], 2 * counts[reader]);
        }
        kept[reader][counts[reader]++] = rows[i];
      }
    }
  }

  private static Batch tagged(Batch rows, int readers) {
    int[] tags = new int[rows.rowCount()];
    Arrays.fill(tags, readers);
    List<Column> columns = new ArrayList<>(rows.columns());
    columns.add(new IntColumn(Encoding.INT, tags, null));
    return new Batch(rows.rowCount(), columns);
  }
}
