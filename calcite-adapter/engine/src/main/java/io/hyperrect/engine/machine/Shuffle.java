package io.hyperrect.engine.machine;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.primitives.Doubles;
import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.exchange.Partitioner;
import io.hyperrect.engine.exchange.routing.AtomRouter;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Failures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * One machine's part in some exchanges.
 *
 * <p>Over links, all buffers are sent at once, and each keeps pace with the others by the share of
 * its rows that it has sent. Every link then carries its whole load at an even rate. Sent one after
 * another, each would wait for its own slowest link, and the time would be a sum of maxima.
 */
final class Shuffle {
  /** How far a buffer may be ahead of the slowest, as a share of its rows. */
  private static final double LEAD = 0.01;

  /** A buffer is sent in at least so many steps, unless they would be tiny. */
  private static final int STEPS = 128;

  private static final int LEAST_STEP_ROWS = 4096;
  private static final int BLOCK_BITS = 18;
  private static final long POLL_MILLIS = 50;
  private static final long MOST_BUFFERED_BYTES = 32L << 20;

  private final LocalMachine machine;
  private final Environment environment;
  private final Map<Integer, Outbox> outboxes = new HashMap<>();
  private double[] progress = {};
  private volatile boolean ended;

  Shuffle(LocalMachine machine) {
    this.machine = machine;
    this.environment = machine.environment();
  }

  /** A number for a block that no other sender's has. */
  static int piece(int sender, int block) {
    return (sender << BLOCK_BITS) + block;
  }

  /** Returns, for each machine of another process, how long rows were on their way to it. */
  Map<Integer, Long> run(List<Message.Route> routes) {
    List<Integer> remote =
        routes.stream()
            .flatMap(route -> route.targets().values().stream())
            .map(Message.Target::machine)
            .distinct()
            .filter(peer -> !(machine.peer(peer) instanceof LocalMachine))
            .toList();
    long capacity =
        Math.min(MOST_BUFFERED_BYTES, machine.workspace().budget().limit() / 8)
            / Math.max(4, remote.size());
    remote.forEach(
        peer -> outboxes.put(peer, new Outbox(machine.peer(peer), capacity, this::check)));
    List<Message.Route> paced = new ArrayList<>();
    for (Message.Route route : routes) {
      if (route.targets().values().stream()
          .anyMatch(target -> outboxes.containsKey(target.machine()))) {
        paced.add(route);
      } else {
        sendHere(route);
      }
    }
    progress = new double[paced.size()];
    try {
      if (!paced.isEmpty()) {
        Background.awaitAll(
            Util.range(paced.size()).stream()
                .map(index -> Background.run(() -> sendPaced(paced.get(index), index)))
                .toList(),
            this::check);
        Background.awaitAll(
            outboxes.values().stream().map(outbox -> Background.run(outbox::flush)).toList(),
            this::check);
      }
    } finally {
      ended = true;
    }
    return Map.copyOf(Maps.transformValues(outboxes, Outbox::busyNanos));
  }

  private void sendHere(Message.Route route) {
    Pieces rows = machine.buffers().get(route.buffer());
    Partitioner.Sender sender = route.partitioner().open(new Destination(route.targets()));
    if (!(route.partitioner() instanceof BroadcastPartitioner broadcast)) {
      Pieces.Visitor positioned = positioned(route, rows, sender);
      rows.replay(
          environment.threads(),
          (batch, block, offset) -> {
            check();
            positioned.visit(batch, block, offset);
          });
      sender.finish();
    } else if (broadcast.columns() == null && route.sender() < 0) {
      for (Message.Target target : route.targets().values()) {
        LocalMachine peer = (LocalMachine) machine.peer(target.machine());
        peer.buffers().share(target.buffer(), rows, !peer.equals(machine), environment.threads());
      }
    } else {
      try (Stream<Batch> batches = rows.retain().stream().stream()) {
        batches.forEach(batch -> sender.visit(batch, 0, 0));
      }
    }
  }

  private void sendPaced(Message.Route route, int index) {
    Pieces rows = machine.buffers().get(route.buffer());
    Partitioner.Sender sender = route.partitioner().open(new Destination(route.targets()));
    Pieces.Visitor positioned = positioned(route, rows, sender);
    long step = Math.max(LEAST_STEP_ROWS, rows.rowCount() / STEPS);
    List<Block> blocks = rows.blocks();
    long sent = 0;
    for (int block = 0; block < blocks.size(); block++) {
      Batch batch = blocks.get(block).read();
      for (int from = 0, to; from < batch.rowCount(); from = to) {
        check();
        to = (int) Math.min(batch.rowCount(), from + step);
        positioned.visit(batch.slice(from, to), block, from);
        sent += to - from;
        advance(index, (double) sent / rows.rowCount());
      }
    }
    sender.finish();
    advance(index, 1);
  }

  /** Takes rows by their block, and gives them to the sender by their position in the exchange. */
  private static Pieces.Visitor positioned(
      Message.Route route, Pieces rows, Partitioner.Sender sender) {
    if (!route.numbersRows()) {
      return (batch, block, offset) -> sender.visit(batch, piece(route.sender(), block), offset);
    }
    int[] ends = rows.blocks().stream().mapToInt(Block::rowCount).toArray();
    Arrays.parallelPrefix(ends, Math::addExact);
    return (batch, block, offset) ->
        sender.visit(batch, 0, (block == 0 ? 0 : ends[block - 1]) + offset);
  }

  private synchronized void advance(int index, double share) {
    progress[index] = share;
    notifyAll();
    while (share < 1 && Doubles.min(progress) + LEAD < share) {
      check();
      try {
        wait(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
    }
  }

  private void check() {
    environment.cancellation().check();
    if (ended) {
      throw Buffers.stopped();
    }
  }

  /** Hands each partition's rows to its target, if it has one. */
  private final class Destination implements AtomRouter.Destination {
    private final Map<Integer, Message.Target> targets;

    Destination(Map<Integer, Message.Target> targets) {
      this.targets = targets;
    }

    @Override
    public void rows(int partition, Batch rows) {
      deliver(partition, rows, null);
    }

    @Override
    public void bitmap(int partition, Bitmap rows) {
      deliver(partition, null, rows);
    }

    private void deliver(int partition, @Nullable Batch rows, @Nullable Bitmap bitmap) {
      Message.Target target = targets.get(partition);
      if (target == null) {
        return;
      }
      Message.Parcel parcel = new Message.Parcel(target.buffer(), rows, bitmap);
      if (machine.peer(target.machine()) instanceof LocalMachine peer) {
        peer.buffers().receive(parcel, !peer.equals(machine));
      } else {
        requireNonNull(outboxes.get(target.machine())).add(parcel);
      }
    }
  }
}
