package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.scan.KeptScanOperator;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.plan.ClosingStream;
import io.hyperrect.engine.plan.KeptParts;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * A kept table whose rows stay on the workers that made them. Each part is on two of them, so it
 * outlives the loss of one, and the next query that reads it makes a second copy again.
 */
public final class WorkerTable implements ColumnarData, AutoCloseable {
  /** A smaller result is not worth a round trip in each query that reads it. */
  private static final long LEAST_BYTES = 1 << 20;

  private static final Duration RENEWAL = KeptParts.LEASE.dividedBy(30);

  /** How long closing waits for the workers to free their parts. */
  private static final Duration LAST_REPLIES = Duration.ofSeconds(2);

  private final String name;
  private final RelDataType declared;
  private final Keepers keepers;
  private final List<Part> parts = new CopyOnWriteArrayList<>();
  private volatile List<Message.Contents> contents = List.of();
  private volatile boolean closed;

  /** {@code holders} has the workers' ids. */
  private record Part(String key, long rows, Set<String> holders) {}

  private WorkerTable(String name, RelDataType declared, Keepers keepers) {
    this.name = name;
    this.declared = declared;
    this.keepers = keepers;
  }

  /** Keeps a stage's rows. Null if they are few, or not all on workers, or there is only one. */
  static @Nullable WorkerTable keep(
      String name, RelDataType rowType, Stage stage, Scheduler scheduler, Keepers keepers) {
    return scheduler.withRows(
        List.of(stage),
        () -> {
          Roster roster = scheduler.roster();
          long least = roster.options().uses(Optimization.SMALL_INPUTS) ? LEAST_BYTES : 1;
          if (stage.bytes() < least
              || stage.hasTaskOn(machine -> !roster.isWorker(machine))
              || roster.members(Roster.Crew.WORKERS).size() < 2) {
            return null;
          }
          WorkerTable table = new WorkerTable(name, rowType, keepers);
          table.take(stage, scheduler);
          return table;
        });
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    return ColumnarData.narrowed(
        declared,
        column -> contents.stream().anyMatch(part -> part.holdsNull().get(column)),
        typeFactory);
  }

  @Override
  public long rowCount() {
    return parts.stream().mapToLong(Part::rows).sum();
  }

  /** Parts whose values are all different are taken to share none, and repetitive ones all. */
  @Override
  public double distinctCount(int column) {
    DoubleSummaryStatistics counts =
        contents.stream()
            .mapToDouble(part -> part.distinctCounts().get(column))
            .summaryStatistics();
    return counts.getMax()
        + (counts.getSum() - counts.getMax()) * counts.getSum() / (double) rowCount();
  }

  @Override
  public Batch read(List<Integer> columns) {
    return Batch.concat(scan(columns, List.of(), () -> {}).drain());
  }

  /** Brings the parts here, one at a time. */
  @Override
  public BatchStream scan(List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
    return BatchStream.concat(parts, part -> fetch(part, columns, check::run));
  }

  /** Frees the parts. */
  @Override
  public void close() {
    closed = true;
    Background.run(() -> lease(false))
        .handle((done, failure) -> true)
        .completeOnTimeout(false, LAST_REPLIES.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  /** A scan's rows on the query's workers, or null if they lack some part. */
  @Nullable Stage scan(PlanNode node, Scheduler scheduler) {
    Roster roster = scheduler.roster();
    List<Integer> members = roster.members(Roster.Crew.WORKERS);
    List<Branch> branches = new ArrayList<>();
    for (Part part : parts) {
      List<Integer> holders = holders(part, members, roster);
      if (holders.isEmpty()) {
        return null;
      } else if (holders.size() == 1 && members.size() > 1) {
        restore(part, holders.get(0), scheduler);
      }
      branches.add(
          branch(part, holders.get(0), node.id(), ((ScanOperator) node.operation()).columns()));
    }
    return scheduler.complete(new Placed(branches, false));
  }

  /** If it fails, it frees what the workers have kept so far. */
  private void take(Stage stage, Scheduler scheduler) {
    Roster roster = scheduler.roster();
    List<Task> tasks = stage.tasks().stream().filter(task -> task.size().rows() > 0).toList();
    for (Task task : tasks) {
      Set<String> holders = new CopyOnWriteArraySet<>(Set.of(roster.profile(task.machine()).id()));
      parts.add(new Part(UUID.randomUUID().toString(), task.size().rows(), holders));
    }
    try {
      contents =
          scheduler.ask(
              tasks.stream().map(Task::machine).toList(),
              place -> new Message.Keep(tasks.get(place).buffer(), parts.get(place).key));
      mirror(tasks, parts, scheduler);
    } catch (RuntimeException | Error failure) {
      close();
      throw failure;
    }
    renewLater();
  }

  /** Gives a part that has one copy left a second. */
  private void restore(Part part, int holder, Scheduler scheduler) {
    Branch all = branch(part, holder, Fragment.UNLISTED, Util.range(declared.getFieldCount()));
    Stage stage = scheduler.complete(Placed.of(all));
    scheduler.withRows(List.of(stage), () -> mirror(stage.tasks(), List.of(part), scheduler));
    scheduler.release(stage);
  }

  /**
   * Copies each task's rows, which are a part, to the worker that has had the least for its weight.
   */
  private static boolean mirror(List<Task> tasks, List<Part> parts, Scheduler scheduler) {
    Roster roster = scheduler.roster();
    List<Integer> members = roster.members(Roster.Crew.WORKERS);
    Map<Integer, Long> rows = new HashMap<>();
    List<Message.Target> targets = new ArrayList<>();
    for (Task task : tasks) {
      long own = task.size().rows();
      Optional<Integer> other =
          members.stream()
              .filter(member -> member != task.machine() && roster.isWorker(member))
              .min(
                  Comparator.comparingDouble(
                      each -> (double) (rows.getOrDefault(each, 0L) + own) / roster.weight(each)));
      if (other.isEmpty()) {
        return false;
      }
      rows.merge(other.get(), own, Long::sum);
      targets.add(new Message.Target(other.get(), scheduler.newNumber()));
    }
    scheduler.ask(
        tasks.stream().map(Task::machine).toList(),
        place ->
            new Message.Send(
                List.of(Message.Route.whole(tasks.get(place).buffer(), targets.get(place)))));
    scheduler.ask(
        targets.stream().map(Message.Target::machine).toList(),
        place -> {
          parts.get(place).holders.add(roster.profile(targets.get(place).machine()).id());
          return new Message.Keep(targets.get(place).buffer(), parts.get(place).key);
        });
    return true;
  }

  private static List<Integer> holders(Part part, List<Integer> members, Roster roster) {
    return part.holders.stream()
        .flatMap(
            id ->
                members.stream()
                    .filter(each -> roster.isWorker(each) && roster.profile(each).id().equals(id)))
        .toList();
  }

  private Branch branch(Part part, int machine, int id, List<Integer> columns) {
    RelDataTypeFactory.Builder rowType = keepers.setup().context().getTypeFactory().builder();
    columns.forEach(column -> rowType.add(declared.getFieldList().get(column)));
    return Branch.of(machine, id, operator(part, columns), rowType.build(), List.of());
  }

  private KeptScanOperator operator(Part part, List<Integer> columns) {
    if (closed) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "The table '" + name + "' was dropped or replaced while the query ran");
    }
    return new KeptScanOperator(name, part.key, Set.copyOf(part.holders), List.copyOf(columns));
  }

  /** Copies of a part differ in order, so none of its rows is given before all are here. */
  private BatchStream fetch(Part part, List<Integer> columns, Cancellation cancellation) {
    Fragment fragment = new Fragment(branch(part, 0, Fragment.UNLISTED, columns).root(), Map.of());
    Workspace workspace = keepers.workspace();
    List<Store> attempts = new ArrayList<>();
    try {
      Predicate<Machine> read =
          machine -> attempts.add(workspace.store().addAll(machine.stream(0, fragment)));
      if (!keepers.visit(part.holders, cancellation, read)) {
        throw operator(part, columns).lost();
      }
    } catch (RuntimeException | Error failure) {
      workspace.close();
      throw failure;
    }
    BatchStream rows = attempts.get(0).stream();
    return new ClosingStream() {
      @Override
      protected @Nullable Batch read() {
        return rows.next();
      }

      @Override
      protected void release() {
        workspace.close();
      }
    };
  }

  private void renewLater() {
    CompletableFuture.delayedExecutor(RENEWAL.toMillis(), TimeUnit.MILLISECONDS, Background.THREADS)
        .execute(
            () -> {
              if (!closed) {
                renewLater();
                CompletableFuture<?> unused = Background.run(() -> lease(true));
              }
            });
  }

  private void lease(boolean renews) {
    Message.Lease lease = new Message.Lease(parts.stream().map(Part::key).toList(), renews);
    keepers.visit(
        parts.stream().flatMap(part -> part.holders.stream()).collect(Collectors.toSet()),
        Cancellation.NEVER,
        machine -> {
          machine.call(lease);
          return false;
        });
  }
}
