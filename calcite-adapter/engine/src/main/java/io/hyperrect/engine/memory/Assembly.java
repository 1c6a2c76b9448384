package io.hyperrect.engine.memory;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads blocks into one batch. Integers, which most keys are, go into their final arrays as each
 * block is read, so that the collector never has to move the blocks.
 */
public final class Assembly {
  private final int[] offsets;
  private final Batch first;

  /** For each column of integers, its values. */
  private final @Nullable Object[] arrays;

  /** By column and block, the parts that are not in those arrays. */
  private final @Nullable Column[][] parts;

  private Assembly(List<Block> blocks) {
    offsets = new int[blocks.size() + 1];
    for (int block = 0; block < blocks.size(); block++) {
      offsets[block + 1] = Math.addExact(offsets[block], blocks.get(block).rowCount());
    }
    first = blocks.get(0).read();
    arrays = new Object[first.columns().size()];
    parts = new Column[arrays.length][blocks.size()];
    for (int column = 0; column < arrays.length; column++) {
      if (first.column(column).nulls() == null) {
        if (first.column(column) instanceof IntColumn) {
          arrays[column] = new int[offsets[blocks.size()]];
        } else if (first.column(column).encoding() == Encoding.LONG) {
          arrays[column] = new long[offsets[blocks.size()]];
        }
      }
    }
  }

  /** The rows of the blocks in order. There is at least one. */
  public static Batch of(List<Block> blocks, Threads threads) {
    if (blocks.size() == 1) {
      return blocks.get(0).read();
    }
    Assembly assembly = new Assembly(blocks);
    threads.forEach(
        blocks.size(),
        block -> assembly.put(block, block == 0 ? assembly.first : blocks.get(block).read()));
    List<Column> columns = threads.map(assembly.arrays.length, assembly::column);
    for (int column = 0;
        column < columns.size() && blocks.stream().allMatch(Block::isSpilled);
        column++) {
      ValueRange range = range(blocks, column);
      if (!range.equals(Block.ANY)) {
        columns.get(column).setRange(range);
      }
    }
    return new Batch(assembly.offsets[blocks.size()], columns);
  }

  private static ValueRange range(List<Block> blocks, int column) {
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (Block block : blocks) {
      min = Math.min(min, block.range(column).min());
      max = Math.max(max, block.range(column).max());
    }
    return new ValueRange(min, max);
  }

  private void put(int block, Batch rows) {
    for (int column = 0; column < arrays.length; column++) {
      Column part = rows.column(column);
      Object target = arrays[column];
      if (target == null
          || part.nulls() != null
          || part.encoding() != first.column(column).encoding()) {
        parts[column][block] = part;
      } else {
        Object values =
            part instanceof IntColumn ints ? ints.values() : ((LongColumn) part).values();
        System.arraycopy(values, 0, target, offsets[block], part.size());
      }
    }
  }

  private Column column(int column) {
    Column whole = null;
    if (arrays[column] instanceof int[] ints) {
      whole = new IntColumn(first.column(column).encoding(), ints, null);
    } else if (arrays[column] instanceof long[] longs) {
      whole = LongColumn.of(longs, null);
    }
    if (whole != null && Arrays.stream(parts[column]).allMatch(part -> part == null)) {
      return whole;
    }
    List<Column> all = new ArrayList<>();
    for (int block = 0; block < parts[column].length; block++) {
      Column part = parts[column][block];
      all.add(
          part != null ? part : requireNonNull(whole).slice(offsets[block], offsets[block + 1]));
    }
    return Column.concat(all);
  }
}
