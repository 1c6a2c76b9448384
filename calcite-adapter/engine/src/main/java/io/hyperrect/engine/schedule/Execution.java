package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.operator.write.WriteOperator;
import io.hyperrect.engine.plan.ClosingStream;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** One run of a plan. All scheduling is done by the thread that reads it, and any may close it. */
final class Execution extends ClosingStream implements QueryRows {
  private final Engine engine;
  private final Invocation query;
  private final WorkerPolicy policy;
  private final Roster roster;
  private final Journal journal;
  private final Scheduler scheduler;
  private final Stager stager;
  private @Nullable Placed placed;
  private @Nullable BatchStream rows;

  Execution(Engine engine, Invocation query) {
    this.engine = engine;
    this.query = query;
    policy = new WorkerPolicy(engine, query);
    roster = new Roster(engine.options(), query, policy);
    journal = new Journal(query.listener() != null);
    scheduler = new Scheduler(roster, query.environment());
    stager = new Stager(query, policy, scheduler, journal);
  }

  @Override
  public @Nullable List<Written> write(
      Path draft, String name, Map<String, String> options, RelDataType rowType) {
    String path = mayStay(rowType) ? policy.sharedPath(draft) : null;
    if (path == null) {
      return null;
    }
    SharedFiles.Draft shared = new SharedFiles.Draft(path, draft.toString());
    Placed result = place();
    if (!result.hasBranchOn(roster::isWorker) || !canAllWrite(shared)) {
      return null;
    }
    Placed receipts =
        result.then(
            Fragment.UNLISTED,
            new WriteOperator(shared, name, options, rowType),
            WriteOperator.receipt(query.code().typeFactory()));
    List<Written> written = new ArrayList<>();
    for (Batch batch : stager.stream(receipts).drain()) {
      for (int row = 0; row < batch.rowCount(); row++) {
        written.add(
            new Written(
                draft.resolve(String.valueOf(batch.column(0).get(row))),
                (Long) requireNonNull(batch.column(1).get(row))));
      }
    }
    return written;
  }

  @Override
  public @Nullable WorkerTable keep(String name, RelDataType rowType) {
    if (!mayStay(rowType)) {
      return null;
    }
    Placed result = place();
    if (result.ordered() || !result.hasBranchOn(roster::isWorker)) {
      return null;
    }
    Stage stage = scheduler.complete(result);
    WorkerTable table =
        WorkerTable.keep(
            name, rowType, stage, scheduler, new Keepers(engine, policy.setup(false, 1)));
    placed = stager.inPlace(stage);
    return table;
  }

  @Override
  protected @Nullable Batch read() {
    if (rows == null) {
      rows = placed == null ? stager.stream() : stager.stream(placed);
    }
    return rows.next();
  }

  private boolean mayStay(RelDataType rowType) {
    if (!engine.options().uses(Optimization.WORKER_RESULTS)) {
      return false;
    }
    policy.askWorkers();
    return policy.allows(rowType)
        && policy.allows(query.plan().rowType())
        && rowType.getFieldCount() == query.plan().rowType().getFieldCount();
  }

  private Placed place() {
    Placed result = stager.place(query.plan(), true);
    placed = result;
    return result;
  }

  /** A data root that is a copy on each host does not show them the coordinator's draft. */
  private boolean canAllWrite(SharedFiles.Draft draft) {
    return scheduler.withRows(
        List.of(),
        () ->
            scheduler
                .ask(roster.members(Roster.Crew.WORKERS), unused -> new Message.CheckDraft(draft))
                .stream()
                .allMatch(Message.Access::writable));
  }

  @Override
  protected void release() {
    try (roster) {
      Consumer<PlanReport> listener = query.listener();
      if (listener != null) {
        listener.accept(journal.report(query.plan(), roster));
      }
    }
  }
}
