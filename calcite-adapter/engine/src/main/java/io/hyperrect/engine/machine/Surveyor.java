package io.hyperrect.engine.machine;

import com.google.common.math.IntMath;
import com.google.common.primitives.Booleans;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.exchange.RangePartitioner;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.RareKeys;
import io.hyperrect.engine.format.DistinctValues;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.plan.Environment;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.calcite.util.Util;

/** Looks at a machine's rows for the scheduler, which lays out an exchange from what it finds. */
record Surveyor(LocalMachine machine) {
  private static final int SAMPLED_BLOCKS = 4;

  Message.Verdict check(Message.CheckKeys request) {
    for (Message.AtomRows part : request.parts()) {
      List<Batch> resident = machine.buffers().get(part.buffer()).resident();
      if (resident == null
          || !RareKeys.hold(
              request.spec(), part.atom(), resident, request.share(), request.options())) {
        return new Message.Verdict(false);
      }
    }
    return new Message.Verdict(true);
  }

  Message.Findings survey(Message.Survey request) {
    Environment environment = machine.environment();
    List<AtomStatistics> found =
        environment
            .threads()
            .map(
                request.parts().size(),
                index -> {
                  Message.AtomRows part = request.parts().get(index);
                  Pieces rows = machine.buffers().get(part.buffer());
                  AtomStatistics statistics =
                      new AtomStatistics(request.spec(), part.atom(), request.options());
                  statistics.expect(rows.rowCount());
                  statistics.addAll(rows, environment.threads(), environment.cancellation());
                  return statistics;
                });
    return request.sampledRows() == 0
        ? new Message.Findings(found, List.of())
        : new Message.Findings(
            List.of(), found.stream().map(each -> each.toBytes(request.sampledRows())).toList());
  }

  /** The buffer has some rows. Different values are counted in a few blocks of them. */
  Message.Contents describe(int buffer) {
    Pieces rows = machine.buffers().get(buffer);
    List<Block> blocks = rows.blocks();
    int stride = IntMath.divide(blocks.size(), SAMPLED_BLOCKS, RoundingMode.CEILING);
    List<Batch> sample = new ArrayList<>();
    BitSet holdsNull = new BitSet();
    for (int block = 0; block < blocks.size(); block++) {
      machine.environment().cancellation().check();
      Batch batch = blocks.get(block).read();
      for (int column = 0; column < batch.columns().size(); column++) {
        boolean[] nulls = batch.column(column).nulls();
        holdsNull.set(
            column, holdsNull.get(column) || (nulls != null && Booleans.contains(nulls, true)));
      }
      if (block % stride == 0) {
        sample.add(batch);
      }
    }
    List<Column> columns = Batch.concat(sample).columns();
    return new Message.Contents(
        columns.stream().map(each -> DistinctValues.extrapolate(each, rows.rowCount())).toList(),
        Util.range(columns.size()).stream().map(holdsNull::get).toList());
  }

  /** One row at random from each run of neighbours, so that sorted input is covered evenly. */
  Message.Page sample(Message.SampleKeys request) {
    Pieces rows = machine.buffers().get(request.buffer());
    double stride = Math.max(1, (double) rows.rowCount() / request.rows());
    SplittableRandom random = new SplittableRandom(request.sender());
    List<Batch> sample = new ArrayList<>();
    long run = 0;
    long first = 0;
    long next = (long) (random.nextDouble() * stride);
    for (Block block : rows.blocks()) {
      machine.environment().cancellation().check();
      IntStream.Builder chosen = IntStream.builder();
      for (;
          next < first + block.rowCount();
          next = Math.max(next, (long) ((++run + random.nextDouble()) * stride))) {
        chosen.add((int) (next - first));
      }
      int[] places = chosen.build().toArray();
      if (places.length > 0) {
        int piece = Shuffle.piece(request.sender(), sample.size());
        sample.add(
            RangePartitioner.keys(
                block.read().gather(places, places.length), request.collation(), piece, 0));
      }
      first += block.rowCount();
    }
    return new Message.Page(sample.isEmpty() ? sample : List.of(Batch.concat(sample)), true);
  }
}
