package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.driver.internal.validate.HyperrectTypeSystem;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.format.SplitReader;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.machine.LocalMachine;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.join.box.JoinOperator;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.KeptParts;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.model.CostFunction;
import io.hyperrect.remote.exchange.MessageCodec;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** A worker in this process, with its own memory and thread, that can be made to fail. */
final class FakeWorker implements SharedFiles {
  private static final long MEMORY = 256 << 20;

  /** How long one that is frozen keeps its callers waiting, as a time-out would. */
  private static final Duration SILENCE = Duration.ofMillis(400);

  /** A slow one pauses so long, whenever it looks whether to go on, until it has done so often. */
  private static final Duration PAUSE = Duration.ofMillis(100);

  private static final int PAUSES = 40;

  final MachineProfile profile;
  final Budget budget = new Budget(MEMORY);
  final LongAdder receivedBytes = new LongAdder();
  final LongAdder repliedBytes = new LongAdder();

  final LongAdder runs = new LongAdder();
  private final Memory memory;
  private final Threads threads = new Threads(1);
  private final KeptParts kept;
  private final AtomicInteger pausesLeft = new AtomicInteger();
  private final AtomicBoolean stallsInJoin = new AtomicBoolean();
  private volatile boolean dead;
  private volatile boolean frozen;
  private volatile boolean leaving;

  /** It reads the files in a folder, if it has a root. */
  FakeWorker(String name, double weight, Path folder, boolean hasRoot) {
    memory = new Memory(budget, folder);
    kept = new KeptParts(memory);
    profile =
        new MachineProfile(
            name,
            UUID.randomUUID().toString(),
            CostFunction.linear(weight),
            0,
            0,
            0,
            1,
            MEMORY,
            hasRoot ? List.of(folder.toString()) : List.of(),
            List.of(
                EvaluationContext.signature(
                    new HyperrectTypeFactory(HyperrectTypeSystem.INSTANCE))));
  }

  void suffer(Fault fault) {
    frozen = fault == Fault.FREEZE;
    leaving = fault == Fault.STOP;
    pausesLeft.set(fault == Fault.SLOW ? PAUSES : 0);
    if (frozen || fault == Fault.KILL) {
      dead = true;
      kept.close();
    }
  }

  /** The next box that it is given never ends. */
  void stallInJoins() {
    stallsInJoin.set(true);
  }

  boolean answers() {
    return !dead && !leaving;
  }

  /** Whether it has paused since it was made slow. */
  boolean hasPaused() {
    return pausesLeft.get() < PAUSES;
  }

  @Override
  public SplitReader open(TableDescriptor table, String path) {
    assertThat(profile.dataRoots()).isNotEmpty();
    return OWN.open(table, path);
  }

  @Override
  public Path writable(Draft draft) {
    return profile.dataRoots().isEmpty() ? null : OWN.writable(draft);
  }

  @Override
  public KeptParts kept() {
    return kept;
  }

  /** Its part in a query. Messages reach it as bytes. */
  final class Session implements Cluster.Recruit, Machine {
    private final int number;
    private final LocalMachine local;
    private final MessageCodec codec;
    private final Runnable arrival;
    private volatile boolean closed;

    /** {@code arrival} runs before a message is carried out, and after it. */
    Session(Cluster.QuerySetup setup, List<Session> all, Runnable arrival) {
      this.arrival = arrival;
      number = setup.firstWorker() + all.size();
      codec = new MessageCodec(setup);
      ExpressionCompiler compiler =
          new ExpressionCompiler(setup.context().newCode(), setup.context(), true);
      local =
          new LocalMachine(
              new Environment(threads, this::pauseIfSlow, compiler, setup.disabled()),
              new Workspace(memory, setup.disabled().contains(Optimization.IN_MEMORY)),
              FakeWorker.this,
              peer -> all.get(peer - setup.firstWorker()).seenFrom(number),
              setup.measured());
    }

    @Override
    public <R extends Record> R call(Message<R> message) {
      arrival.run();
      try {
        if (!dead && !closed) {
          if (message instanceof Message.Run run
              && run.fragment().root().all().stream()
                  .anyMatch(node -> node.operation() instanceof JoinOperator)
              && stallsInJoin.getAndSet(false)) {
            Fixtures.await("the query ends", Duration.ofMinutes(3), () -> closed);
          }
          FrameWriter out = new FrameWriter();
          codec.write(message, true, out);
          byte[] request = out.finish();
          receivedBytes.add(request.length);
          runs.add(message instanceof Message.Run || message instanceof Message.Fetch ? 1 : 0);
          byte[] reply = codec.answer(new FrameReader(request), local, new FrameWriter()).finish();
          repliedBytes.add(message instanceof Message.Deliver ? 0 : reply.length);
          arrival.run();
          if (!dead && !closed) {
            return codec.readReply(message, new FrameReader(reply));
          }
        }
      } catch (RuntimeException e) {
        if (!dead && !closed) {
          throw e;
        }
      }
      Uninterruptibles.sleepUninterruptibly(frozen && !closed ? SILENCE : Duration.ZERO);
      close();
      throw new MachineLostException(number, frozen ? "it was frozen" : "it was killed");
    }

    @Override
    public void close() {
      closed = true;
      local.close();
    }

    @Override
    public MachineProfile profile() {
      return profile;
    }

    @Override
    public Machine machine() {
      return this;
    }

    @Override
    public boolean isLeaving() {
      return leaving;
    }

    private Machine seenFrom(int other) {
      return other == number ? local : this;
    }

    private void pauseIfSlow() {
      if (!closed && pausesLeft.get() > 0 && pausesLeft.getAndDecrement() > 0) {
        Uninterruptibles.sleepUninterruptibly(PAUSE);
      }
    }
  }
}
