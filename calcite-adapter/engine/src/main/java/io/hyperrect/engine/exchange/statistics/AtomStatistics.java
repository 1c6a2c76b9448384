package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.SplittableRandom;
import org.apache.calcite.rel.type.RelDataType;

/**
 * What one sender has seen of an atom, or several senders together. Each adds its own pieces, and
 * only then are they merged. Any number of threads may add at once.
 *
 * <p>Only the balance of the load rests on the sample and the sketches, never a query's answer.
 */
public final class AtomStatistics {
  /** The rows that are sampled for each machine. They measure its load to about 2%. */
  private static final int SAMPLE_PER_MACHINE = 4096;

  private static final int MOST_SAMPLED_ROWS = 1 << 18;

  /** The most keys that are sampled over all atoms. */
  private static final int MOST_SAMPLED_KEYS = 1 << 22;

  private final JoinSpec spec;
  private final int atom;
  private final RoutingOptions options;
  private final List<Integer> variables;
  private final List<Integer> keyColumns;
  private final NullKeys nullKeys;
  private final RowSample keySample;
  private final List<FrequentKeys> frequentKeys = new ArrayList<>();
  private final KeyExtent extent;
  private long rows;
  private long bytes;

  public AtomStatistics(JoinSpec spec, int atom, RoutingOptions options) {
    this.spec = spec;
    this.atom = atom;
    this.options = options;
    SortedMap<Integer, Integer> keys = spec.keyColumns(atom);
    variables = List.copyOf(keys.keySet());
    keyColumns = List.copyOf(keys.values());
    nullKeys = new NullKeys(spec, atom);
    int allKeys = spec.variables().stream().mapToInt(variable -> variable.fields().size()).sum();
    int capacity = Math.min(MOST_SAMPLED_ROWS, MOST_SAMPLED_KEYS / Math.max(1, allKeys));
    keySample =
        new RowSample(keys.size(), Math.min(capacity, SAMPLE_PER_MACHINE * options.machines()));
    for (int column : keyColumns) {
      RelDataType type = spec.field(spec.firstField(atom) + column).getType();
      frequentKeys.add(new FrequentKeys(type.getSqlTypeName(), options));
    }
    extent = new KeyExtent(spec.atoms().get(atom).fieldCount());
  }

  /**
   * Says how many rows will be added, if that is known. The sample is then cheaper, and the same in
   * whatever order they come.
   */
  public synchronized void expect(long rowCount) {
    keySample.expect(rowCount);
    extent.expect(rowCount);
  }

  /**
   * Takes note of some rows, except those that a {@link NullKeys NULL key} keeps from being sent.
   *
   * @param offset the place of the first row in its piece; both numbers seed the sampling
   */
  public void add(Batch batch, int piece, int offset) {
    Selection kept = options.machines() == 1 ? null : nullKeys.others(batch);
    Batch sent = kept == null ? batch : batch.gather(kept.rows(), kept.count());
    if (sent.rowCount() > 0) {
      add(sent, sent.bytes(), new SplittableRandom(((long) piece << Integer.SIZE) + offset));
    }
  }

  /** Takes note of all the rows that this sender holds. */
  public void addAll(Pieces pieces, Threads threads, Cancellation cancellation) {
    Pieces.Visitor visitor =
        (batch, piece, offset) -> {
          cancellation.check();
          add(batch, piece, offset);
        };
    List<Batch> resident = pieces.resident();
    if (resident == null || !resident.stream().allMatch(AtomStatistics::onlySamples)) {
      pieces.replay(threads, visitor);
      return;
    }
    // A replay would copy every row, of which only a few are looked at.
    for (int piece = 0; piece < resident.size(); piece++) {
      visitor.visit(resident.get(piece), piece, 0);
    }
  }

  /** Whether adding this batch, however large, takes little time and memory. */
  private static boolean onlySamples(Batch batch) {
    return batch.columns().stream()
        .allMatch(column -> column.encoding() != Encoding.OBJECT && column.nulls() == null);
  }

  private synchronized void add(Batch piece, long pieceBytes, SplittableRandom random) {
    rows += piece.rowCount();
    bytes += pieceBytes;
    if (options.uses(Optimization.DENSE_INPUTS)) {
      extent.add(piece, random);
    }
    if (options.uses(Optimization.SKEW_HANDLING) && !variables.isEmpty()) {
      Batch keys = keySample.choose(piece.project(keyColumns), random);
      int[][] coordinates = new int[variables.size()][];
      for (int key = 0; key < coordinates.length; key++) {
        int variable = variables.get(key);
        coordinates[key] =
            new DimensionHash(options.seed(), variable, options.spread())
                .ofValues(keys.column(key), KeyForm.of(spec, variable));
        frequentKeys.get(key).add(keys.column(key), coordinates[key], keySample.stride(), random);
      }
      keySample.append(coordinates, keys.rowCount());
    }
  }

  /** Adds what another sender, which has finished, has seen. */
  public synchronized void merge(AtomStatistics other) {
    rows += other.rows;
    bytes += other.bytes;
    extent.merge(other.extent);
    keySample.merge(other.keySample);
    for (int key = 0; key < variables.size(); key++) {
      frequentKeys.get(key).merge(other.frequentKeys.get(key));
    }
  }

  /** Adds what another sender has seen, from its {@link #toBytes}. */
  public void mergeBytes(byte[] form) {
    merge(new AtomStatistics(spec, atom, options).read(new FrameReader(form)));
  }

  /** A form to send, with at most so many sampled rows. */
  public synchronized byte[] toBytes(int sampledRows) {
    FrameWriter out = new FrameWriter().putLong(rows).putLong(bytes);
    extent.write(out, sampledRows);
    keySample.write(out, sampledRows);
    frequentKeys.forEach(keys -> keys.write(out));
    return out.finish();
  }

  private synchronized AtomStatistics read(FrameReader in) {
    rows = in.getLong();
    bytes = in.getLong();
    extent.read(in);
    keySample.read(in);
    for (FrequentKeys keys : frequentKeys) {
      keys.read(in);
    }
    in.finish();
    return this;
  }

  /**
   * Counts each of the bytes so far as a fraction of one, since they cost that much less to bring.
   */
  public synchronized void discount(double factor) {
    bytes = (long) Math.ceil((double) bytes * factor);
  }

  public RoutingOptions options() {
    return options;
  }

  public synchronized long rows() {
    return rows;
  }

  /** The size of the rows as batches. */
  public synchronized long bytes() {
    return bytes;
  }

  /** The atom's variables, ascending. */
  public List<Integer> variables() {
    return variables;
  }

  /** The hashed keys of some rows, in a column for each of the {@link #variables}. */
  public RowSample keySample() {
    return keySample;
  }

  public FrequentKeys frequentKeys(int variable) {
    return frequentKeys.get(variables.indexOf(variable));
  }

  public KeyExtent extent() {
    return extent;
  }
}
