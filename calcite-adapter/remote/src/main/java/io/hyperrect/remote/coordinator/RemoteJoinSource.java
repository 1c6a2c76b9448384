package io.hyperrect.remote.coordinator;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.coordinator.ClusterOptions;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.coordinator.Execution;
import io.hyperrect.engine.coordinator.RoundContext;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.wire.BatchCodec;
import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.PlannedRound;
import io.hyperrect.remote.plan.Dialect;
import io.hyperrect.remote.plan.Portability;
import io.hyperrect.remote.plan.Scan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** A join that the workers could run. Whether they do is decided each time that it runs. */
record RemoteJoinSource(
    List<Source> inputs, JoinSpec spec, JoinSizes estimate, JoinRounds ways, GeneratedCode code)
    implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    RoundContext context = new RoundContext(spec, execution);
    ClusterOptions cluster = requireNonNull(context.options().cluster());
    Membership members = Membership.find(cluster, context.environment().cancellation());
    List<SharedTable> shared = sharedTables(members, cluster);
    List<Integer> sharedAtoms = SharedTable.atomsOf(shared);
    SortedMap<Integer, Pieces> held = new TreeMap<>();
    try {
      for (int atom = 0; atom < inputs.size(); atom++) {
        if (!sharedAtoms.contains(atom)) {
          held.put(atom, context.hold(inputs.get(atom)));
        }
      }
      BatchStream remote = startRemotely(context, cluster, members, shared, held);
      if (remote != null) {
        return remote;
      }
      sharedAtoms.forEach(atom -> held.put(atom, context.hold(inputs.get(atom))));
      return context.runHere(new ArrayList<>(held.values()));
    } finally {
      held.values().forEach(Pieces::close);
    }
  }

  /** Whether all workers have the query's type system. */
  boolean suits(Membership members) {
    String signature = Dialect.signature(code.typeFactory());
    return members.workers().stream()
        .allMatch(each -> each.info().typeSystems().contains(signature));
  }

  List<SharedTable> sharedTables(Membership members, ClusterOptions cluster) {
    return SharedTable.among(
        inputs, members.workers(), cluster.dataRoot(), new Portability(code.typeFactory()));
  }

  Effort effort(List<Double> atomRows) {
    return Effort.of(spec, estimate, atomRows);
  }

  /** The rounds with the least summed load on these workers. */
  List<PlannedRound> rounds(List<Member> workers) {
    return ways.plan(
        spec, estimate, new Capacities(workers).links(), new RexBuilder(code.typeFactory()));
  }

  /** Where the join would run, if on the workers. */
  Placement place(
      Effort effort,
      List<SharedTable> shared,
      Membership found,
      EngineOptions options,
      Cancellation cancellation) {
    boolean always = requireNonNull(options.cluster()).always();
    List<Member> workers =
        (always && found.isStated() ? found : found.measured(cancellation)).workers();
    return always
        ? Placement.onWorkers(this, workers)
        : Placement.quickest(this, effort, SharedTable.atomsOf(shared), workers, options.tiling());
  }

  /** Null if the join should stay here. */
  private @Nullable BatchStream startRemotely(
      RoundContext context,
      ClusterOptions cluster,
      Membership found,
      List<SharedTable> shared,
      Map<Integer, Pieces> held) {
    Cancellation cancellation = context.environment().cancellation();
    List<Double> rows = new ArrayList<>(estimate.atomRows());
    held.forEach((atom, pieces) -> rows.set(atom, (double) pieces.rowCount()));
    Effort effort = effort(rows);
    if (!cluster.always() && Prediction.isTrifling(effort)) {
      return null;
    }
    List<Scan> scans = shared.stream().map(SharedTable::scan).toList();
    Dialect dialect =
        Dialect.of(code, context.environment().expressions().context(), expressions(scans));
    if (dialect == null || !suits(found)) {
      return null;
    }
    Placement placement = place(effort, shared, found, context.options(), cancellation);
    return placement.pays(effort) && canEncode(held, context)
        ? new RemoteRun(context, dialect, cluster.timeout(), shared, held).start(placement)
        : null;
  }

  private List<RexNode> expressions(List<Scan> scans) {
    List<RexNode> all = new ArrayList<>(spec.expressions());
    for (Scan scan : scans) {
      scan.steps().forEach(step -> all.addAll(step.conditions()));
      scan.steps().forEach(step -> all.addAll(step.projects()));
    }
    return all;
  }

  /** Another adapter may fill a column that is not of a plain type with objects of its own. */
  private boolean canEncode(Map<Integer, Pieces> held, RoundContext context) {
    AtomicBoolean foreign = new AtomicBoolean();
    held.forEach(
        (atom, pieces) -> {
          if (!spec.atoms().get(atom).rowType().getFieldList().stream()
              .allMatch(
                  field ->
                      SqlTypeUtil.isNumeric(field.getType())
                          || SqlTypeUtil.inCharFamily(field.getType()))) {
            pieces.replay(
                context.environment().threads(),
                (batch, piece, offset) ->
                    foreign.compareAndSet(false, !BatchCodec.canEncode(batch)));
          }
        });
    return !foreign.get();
  }
}
