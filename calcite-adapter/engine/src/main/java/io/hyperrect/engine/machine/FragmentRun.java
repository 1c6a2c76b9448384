package io.hyperrect.engine.machine;

import com.google.common.collect.AbstractIterator;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.memory.Meter;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.ClosingStream;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.SharedFiles;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** One run of a fragment. One thread at a time reads it, and any may close it. */
final class FragmentRun extends ClosingStream {
  private final LocalMachine machine;
  private final Workspace workspace;
  private final Environment environment;
  private final PlanNode root;

  private final Map<Integer, Pieces> unread = new ConcurrentHashMap<>();
  private final Queue<Step> steps = new ConcurrentLinkedQueue<>();
  private @Nullable BatchStream rows;
  private volatile @Nullable BlockingDeque<Split> unclaimed;
  private volatile boolean released;
  private volatile long startNanos;

  FragmentRun(Fragment fragment, LocalMachine machine) {
    this.machine = machine;
    root = fragment.root();
    workspace = machine.workspace().child();
    environment = machine.environment().withCancellation(this::check);
    fragment
        .buffers()
        .forEach((input, number) -> unread.put(input, machine.buffers().take(number)));
  }

  @Override
  protected @Nullable Batch read() {
    if (rows == null) {
      startNanos = System.nanoTime();
      rows = open(root, null);
    }
    return rows.next();
  }

  @Override
  protected void release() {
    released = true;
    try {
      steps.forEach(Step::close);
      Step slowest = null;
      for (Step step : steps) {
        slowest = slowest == null || step.nanos > slowest.nanos ? step : slowest;
      }
      if (slowest != null) {
        machine.recordSpan(slowest.node.id(), slowest.node.operation().name(), startNanos);
      }
      unread.keySet().stream().map(unread::remove).filter(Objects::nonNull).forEach(Pieces::close);
    } finally {
      workspace.close();
    }
  }

  /** Gives up the later half of the splits that its scan has not begun. */
  Message.Splits surrender() {
    BlockingDeque<Split> splits = unclaimed;
    return splits == null
        ? new Message.Splits(List.of(), false)
        : new Message.Splits(
            Stream.generate(splits::pollLast)
                .limit((splits.size() + 1) / 2)
                .filter(Objects::nonNull)
                .sorted(Comparator.comparingLong(Split::firstRow))
                .toList(),
            true);
  }

  private void check() {
    machine.environment().cancellation().check();
    if (released) {
      throw Buffers.stopped();
    }
  }

  private BatchStream open(PlanNode node, @Nullable Step reader) {
    if (node.operation() instanceof InputOperator input) {
      return take(input).stream();
    }
    Step step = new Step(node, reader);
    steps.add(step);
    check();
    return step;
  }

  private Pieces take(InputOperator input) {
    Pieces pieces = unread.remove(input.number());
    if (pieces == null) {
      throw Buffers.stopped();
    }
    return pieces;
  }

  /** One operator: what it is given, and its result. It starts when that is first read. */
  private final class Step implements OperatorContext, BatchStream {
    private final PlanNode node;
    private final @Nullable Step reader;
    private final Meter meter = new Meter();
    private final Workspace own = workspace.child(meter);
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile @Nullable BatchStream result;
    private boolean ended;
    private long rowCount;
    private long nanos;
    private long joinRows;
    private long joinNanos;

    Step(PlanNode node, @Nullable Step reader) {
      this.node = node;
      this.reader = reader;
    }

    @Override
    public @Nullable Batch next() {
      if (ended) {
        return null;
      }
      long start = System.nanoTime();
      Batch batch = started().next();
      long taken = System.nanoTime() - start;
      nanos += taken;
      if (reader != null) {
        reader.nanos -= taken;
      }
      check();
      ended = batch == null;
      if (batch == null) {
        close();
      } else {
        rowCount += batch.rowCount();
      }
      return batch;
    }

    @Override
    public boolean hasDistinctGroups() {
      BatchStream stream = result;
      return stream != null && stream.hasDistinctGroups();
    }

    private BatchStream started() {
      BatchStream stream = result;
      if (stream == null) {
        stream = ((Operator) node.operation()).open(this);
        result = stream;
        if (closed.get()) {
          stream.close();
        }
      }
      return stream;
    }

    @Override
    public void close() {
      if (closed.getAndSet(true)) {
        return;
      }
      BatchStream stream = result;
      try (own) {
        if (stream != null) {
          stream.close();
        }
      }
      int first =
          inputCount() > 0 && node.inputs().get(0).operation() instanceof InputOperator input
              ? input.number()
              : -1;
      machine.record(
          node,
          () ->
              new OperatorMetrics(
                  node.id(),
                  node.operation().name(),
                  first,
                  rowCount,
                  Math.max(0, nanos),
                  meter.peakBytes(),
                  meter.spilledBytes(),
                  joinRows,
                  joinNanos));
    }

    @Override
    public RelDataType rowType() {
      return node.rowType();
    }

    @Override
    public int inputCount() {
      return node.inputs().size();
    }

    @Override
    public RelDataType inputType(int input) {
      return node.inputs().get(input).rowType();
    }

    @Override
    public BatchStream input(int input) {
      return open(node.inputs().get(input), this);
    }

    @Override
    public Pieces hold(int input) {
      PlanNode source = node.inputs().get(input);
      return source.operation() instanceof InputOperator received
          ? take(received)
          : own.store().addAll(input(input));
    }

    @Override
    public Environment environment() {
      return environment;
    }

    @Override
    public Workspace workspace() {
      return own;
    }

    @Override
    public SharedFiles files() {
      return machine.files();
    }

    @Override
    public Iterator<Split> claim(List<Split> splits) {
      BlockingDeque<Split> queue = new LinkedBlockingDeque<>(splits);
      unclaimed = queue;
      return new AbstractIterator<>() {
        @Override
        protected @Nullable Split computeNext() {
          Split next = queue.poll();
          return next == null ? endOfData() : next;
        }
      };
    }

    @Override
    public void reportJoin(long outputRows, long workNanos) {
      joinRows = outputRows;
      joinNanos = workNanos;
    }
  }
}
