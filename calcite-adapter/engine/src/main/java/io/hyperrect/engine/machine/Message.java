package io.hyperrect.engine.machine;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.exchange.Partitioner;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.RoutingOptions;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.plan.KeptParts;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.RelCollation;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Machine} can be asked. Buffers and streams go by numbers that the scheduler gives
 * out once in a query, so nothing that an abandoned attempt sends can reach a later one.
 *
 * @param <R> the reply
 */
public sealed interface Message<R extends Record> {
  /** Does it. */
  R applyTo(LocalMachine machine);

  /** The reply that says nothing more. */
  record Done() {}

  /**
   * Runs a fragment to its end, and keeps its rows in a buffer.
   *
   * @param compacts whether they are made one batch, as several readers will want
   */
  record Run(Fragment fragment, int buffer, boolean compacts) implements Message<Size> {
    @Override
    public Size applyTo(LocalMachine machine) {
      return machine.run(this);
    }
  }

  /** The rows in a buffer, and the memory that they take. */
  record Size(long rows, long bytes) {}

  /** Takes from the run that fills a buffer the later half of the splits that it has not begun. */
  record Surrender(int buffer) implements Message<Splits> {
    @Override
    public Splits applyTo(LocalMachine machine) {
      return machine.surrender(buffer);
    }
  }

  /** The reply to {@link Surrender}. If the scan is not under way, it may be asked again. */
  record Splits(List<Split> splits, boolean underWay) {}

  /** Asks for the next rows of a stream. The first such message brings the fragment. */
  record Fetch(int stream, @Nullable Fragment fragment) implements Message<Page> {
    @Override
    public Page applyTo(LocalMachine machine) {
      return machine.fetch(this);
    }
  }

  /** Some rows of a stream. */
  record Page(List<Batch> batches, boolean last) {}

  /** Sends the rows of some buffers to others, and replies once all have arrived. */
  record Send(List<Route> routes) implements Message<Sent> {
    @Override
    public Sent applyTo(LocalMachine machine) {
      return new Sent(new Shuffle(machine).run(routes));
    }
  }

  /** For each machine of another process, how long rows were on their way to it. */
  record Sent(Map<Integer, Long> busyNanos) {}

  /**
   * Where one buffer's rows go.
   *
   * @param sender its place among the exchange's senders, which is part of a row's position; or -1
   *     if it is the only one
   * @param numbersRows whether a row's position is just its number in the buffer, and so the same
   *     in each copy of that
   * @param targets by partition. Rows of other partitions are not wanted.
   */
  record Route(
      int buffer,
      int sender,
      boolean numbersRows,
      Partitioner partitioner,
      Map<Integer, Target> targets) {
    /** The route of all rows to one place. */
    public static Route whole(int buffer, Target target) {
      return new Route(buffer, -1, false, new BroadcastPartitioner(1, null), Map.of(0, target));
    }
  }

  /** A buffer of some machine. */
  record Target(int machine, int buffer) {}

  /** Adds rows to buffers. */
  record Deliver(List<Parcel> parcels) implements Message<Done> {
    @Override
    public Done applyTo(LocalMachine machine) {
      parcels.forEach(parcel -> machine.buffers().receive(parcel, true));
      return new Done();
    }
  }

  /** Rows for a buffer, in one of two forms. */
  record Parcel(int buffer, @Nullable Batch rows, @Nullable Bitmap bitmap) {}

  /** Frees buffers and stops streams. What arrives for them later is dropped. */
  record Drop(List<Integer> numbers) implements Message<Done> {
    @Override
    public Done applyTo(LocalMachine machine) {
      numbers.forEach(machine::drop);
      return new Done();
    }
  }

  /** Some of an atom's rows. */
  record AtomRows(int atom, int buffer) {}

  /** Asks whether hashing will give a machine nearly this share of some atoms' rows. */
  record CheckKeys(JoinSpec spec, List<AtomRows> parts, RoutingOptions options, double share)
      implements Message<Verdict> {
    @Override
    public Verdict applyTo(LocalMachine machine) {
      return new Surveyor(machine).check(this);
    }
  }

  /** The reply to {@link CheckKeys}. */
  record Verdict(boolean keysAreRare) {}

  /**
   * Asks for the statistics of some atoms' rows.
   *
   * @param sampledRows the most that the reply has of each part, or 0 if it crosses no link
   */
  record Survey(JoinSpec spec, List<AtomRows> parts, RoutingOptions options, int sampledRows)
      implements Message<Findings> {
    @Override
    public Findings applyTo(LocalMachine machine) {
      return new Surveyor(machine).survey(this);
    }
  }

  /** Each part's statistics, as they are or else as bytes. */
  record Findings(List<AtomStatistics> whole, List<byte[]> packed) {}

  /** Asks for the sort keys of about so many of a buffer's rows. */
  record SampleKeys(int buffer, int sender, RelCollation collation, int rows)
      implements Message<Page> {
    @Override
    public Page applyTo(LocalMachine machine) {
      return new Surveyor(machine).sample(this);
    }
  }

  /** Asks whether the machine can write into a draft. */
  record CheckDraft(SharedFiles.Draft draft) implements Message<Access> {
    @Override
    public Access applyTo(LocalMachine machine) {
      return new Access(machine.files().writable(draft) != null);
    }
  }

  /** The reply to {@link CheckDraft}. */
  record Access(boolean writable) {}

  /** Keeps a buffer's rows beyond the query, as a part of a table. */
  record Keep(int buffer, String key) implements Message<Contents> {
    @Override
    public Contents applyTo(LocalMachine machine) {
      machine.files().kept().put(key, machine.buffers().get(buffer).retain().stream());
      return new Surveyor(machine).describe(buffer);
    }
  }

  /** For each column of some rows, about how many different values it has, and whether a NULL. */
  record Contents(List<Double> distinctCounts, List<Boolean> holdsNull) {}

  /** Renews the leases of parts of a table, or else ends them. */
  record Lease(List<String> keys, boolean renews) implements Message<Done> {
    @Override
    public Done applyTo(LocalMachine machine) {
      KeptParts parts = machine.files().kept();
      keys.forEach(renews ? parts::renew : parts::forget);
      return new Done();
    }
  }

  /** Stops the streams, and asks what each run of an operator has done. */
  record Measure() implements Message<Measures> {
    @Override
    public Measures applyTo(LocalMachine machine) {
      return machine.measures();
    }
  }

  /** The reply to {@link Measure}. */
  record Measures(
      List<OperatorMetrics> operators, List<BusySpan> spans, Map<Integer, BufferMetrics> buffers) {}
}
