package io.hyperrect.engine.operator.window;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.function.aggregate.Accumulator;
import io.hyperrect.engine.operator.partition.PartitionRun;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;

/**
 * An aggregate whose states merge, over frames. A stretch of rows is the end of one block, some
 * whole blocks and the start of another. The ends come from a {@link SegmentTree} over their
 * block's rows, and the middle from one over a state for each block. So only a few blocks are in
 * memory, however wide the frames are.
 */
final class FrameAggregate {
  private final AggregateCall call;
  private final List<RelDataType> types;

  FrameAggregate(AggregateCall call, List<RelDataType> types) {
    this.call = call;
    this.types = types;
  }

  /** The state of all rows of a block. */
  Batch summarize(Batch block) {
    Accumulator total = Accumulator.of(call, types);
    total.reserve(1);
    total.addRows(block, new int[block.rowCount()], null);
    return total.state(1);
  }

  /** {@code summaries} gives a state for each block, and is asked only if there are several. */
  Column compute(RowFrames frames, RunReader reader, Supplier<Batch> summaries) {
    Accumulator total = Accumulator.of(call, types);
    List<Stretches> parts = frames.parts();
    if (reader.run().blockCount() == 1 && parts.size() == 1) {
      return total.finish(inBlock(reader.block(0), parts.get(0)));
    }
    int count = frames.outer().count();
    total.reserve(count);
    for (Stretches part : parts) {
      add(part, total, reader, summaries);
    }
    return total.finish(total.state(count));
  }

  private void add(Stretches part, Accumulator total, RunReader reader, Supplier<Batch> summaries) {
    PartitionRun run = reader.run();
    int count = part.count();
    int[] positions = new int[count];
    Arrays.setAll(positions, i -> part.isEmpty(i) ? RunReader.NOWHERE : part.to()[i] - 1);
    int[] lasts = reader.blocksOf(positions);
    Arrays.setAll(positions, i -> part.isEmpty(i) ? RunReader.NOWHERE : part.from()[i]);
    int[] firsts = reader.blocksOf(positions);
    Stretches middles = new Stretches(new int[count], new int[count]);
    for (int i = 0; i < count; i++) {
      if (firsts[i] == lasts[i]) {
        firsts[i] = RunReader.NOWHERE;
        continue;
      }
      boolean wholeFirst = part.from()[i] == run.blockStart(firsts[i]);
      boolean wholeLast = part.to()[i] == run.blockStart(lasts[i] + 1);
      middles.from()[i] = wholeFirst ? firsts[i] : firsts[i] + 1;
      middles.to()[i] = wholeLast ? lasts[i] + 1 : lasts[i];
      firsts[i] = wholeFirst ? RunReader.NOWHERE : firsts[i];
      lasts[i] = wholeLast ? RunReader.NOWHERE : lasts[i];
    }
    for (int[] blocks : List.of(firsts, lasts)) {
      RunReader.byBlock(
          blocks,
          (rows, block) -> {
            int start = run.blockStart(block);
            int size = run.blockStart(block + 1) - start;
            Stretches own = new Stretches(rows.pick(part.from()), rows.pick(part.to()));
            for (int i = 0; i < rows.count(); i++) {
              own.from()[i] = Math.max(0, own.from()[i] - start);
              own.to()[i] = Math.min(size, own.to()[i] - start);
            }
            total.addStates(inBlock(reader.block(block), own), rows.rows(), null);
          });
    }
    Selection wide = Selection.where(count, i -> !middles.isEmpty(i));
    if (wide.count() > 0) {
      Accumulator accumulator = Accumulator.of(call, types);
      SegmentTree tree = new SegmentTree(accumulator, wide.count(), run.blockCount());
      accumulator.addStates(summaries.get(), tree.leaves(), null);
      total.addStates(
          tree.states(new Stretches(wide.pick(middles.from()), wide.pick(middles.to()))),
          wide.rows(),
          null);
    }
  }

  /** The tree has only the rows that the stretches span, which in a neighbouring block are few. */
  private Batch inBlock(Batch block, Stretches rows) {
    int first = Ints.min(rows.from());
    int end = Ints.max(rows.to());
    Accumulator accumulator = Accumulator.of(call, types);
    SegmentTree tree = new SegmentTree(accumulator, rows.count(), end - first);
    accumulator.addRows(block.slice(first, end), tree.leaves(), null);
    return tree.states(
        first == 0
            ? rows
            : new Stretches(
                Arrays.stream(rows.from()).map(row -> row - first).toArray(),
                Arrays.stream(rows.to()).map(row -> row - first).toArray()));
  }
}
