package io.hyperrect.remote.coordinator;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A worker that has answered. */
public record Member(Endpoint endpoint, WorkerInfo info) {
  private static final int LEAST_PROBE_BYTES = 1 << 14;
  private static final int MOST_PROBE_BYTES = 1 << 20;
  private static final long PROBE_NANOS = TimeUnit.MILLISECONDS.toNanos(60);
  private static final long TRIAL_NANOS = TimeUnit.MILLISECONDS.toNanos(300);
  private static final int MOST_TRIALS = 5;
  private static final double AGREEMENT = 0.03;

  /** So many probes are on their way at once, which keeps the link busy between replies. */
  private static final int PROBES_IN_FLIGHT = 3;

  /** The address by which this process reaches it. */
  public String name() {
    return endpoint.address().toString();
  }

  boolean isAt(HostAndPort address) {
    return address.equals(endpoint.address()) || address.equals(info.address());
  }

  /** Times the link from here to the worker, and its joins. The worker remembers both. */
  Member measure(Cancellation cancellation) {
    // The first probes warm both ends up, and use up the burst that a shaped link allows.
    int size = LEAST_PROBE_BYTES;
    while (size < MOST_PROBE_BYTES
        && Math.min(time(size, cancellation), time(size, cancellation)) < PROBE_NANOS) {
      size *= 2;
    }
    // A busy moment can only make a trial slower, so the best counts, once another confirms it.
    double best = 0;
    for (int trial = 1; trial <= MOST_TRIALS; trial++) {
      double found = trial(noise(size), cancellation);
      boolean confirmed = Math.abs(found - best) < AGREEMENT * best;
      best = Math.max(best, found);
      if (confirmed) {
        break;
      }
    }
    double rate = best;
    return new Member(
        endpoint,
        WorkerInfo.read(
            Background.await(
                Request.MEASURE.send(endpoint, out -> out.putDouble(rate)), cancellation)));
  }

  /** The bytes a second from when the link is idle until it is idle again. */
  private double trial(byte[] probe, Cancellation cancellation) {
    List<CompletableFuture<?>> sent = new ArrayList<>();
    long start = System.nanoTime();
    while (System.nanoTime() - start < TRIAL_NANOS) {
      sent.add(send(probe));
      if (sent.size() >= PROBES_IN_FLIGHT) {
        Background.await(sent.get(sent.size() - PROBES_IN_FLIGHT), cancellation);
      }
    }
    Background.awaitAll(sent, cancellation);
    return 1e9 * sent.size() * probe.length / (System.nanoTime() - start);
  }

  private long time(int size, Cancellation cancellation) {
    byte[] probe = noise(size);
    long start = System.nanoTime();
    Background.await(send(probe), cancellation);
    return System.nanoTime() - start;
  }

  private CompletableFuture<?> send(byte[] probe) {
    return Request.PROBE.send(endpoint, out -> out.putBytes(probe));
  }

  /** Bytes that a tunnel on the way cannot compress. */
  private static byte[] noise(int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(size).nextBytes(bytes);
    return bytes;
  }

  /** What the scheduler is told of it. */
  public MachineProfile profile() {
    return new MachineProfile(
        name(),
        info.id(),
        info.cost(),
        info.statedSpeed(),
        info.linkRate(),
        info.joinSpeed(),
        info.pace(),
        info.memory(),
        info.dataRoots(),
        info.typeSystems());
  }
}
