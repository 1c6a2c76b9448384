package io.hyperrect.engine.schedule;

import io.hyperrect.engine.exchange.routing.PlannedTask;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.machine.BufferMetrics;
import io.hyperrect.engine.machine.BusySpan;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.machine.OperatorMetrics;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.report.JoinReport;
import io.hyperrect.engine.schedule.report.OperatorReport;
import io.hyperrect.engine.schedule.report.PlanReport;
import io.hyperrect.engine.schedule.report.SpanReport;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Notes how exchanges and joins were laid out, and at the end adds what the machines measured. */
final class Journal {
  private final boolean kept;
  private final long startNanos = System.nanoTime();
  private final Queue<Join> joins = new ConcurrentLinkedQueue<>();
  private final Queue<Map.Entry<PlanNode, Feed>> feeds = new ConcurrentLinkedQueue<>();

  /**
   * One round of a join.
   *
   * @param moved for each worker, the share of its predicted bytes that cross its link; or null if
   *     all bytes count as load
   */
  record Join(
      JoinSpec spec,
      Roster.Team team,
      RoutingPlan plan,
      @Nullable IntToDoubleFunction moved,
      List<Branch> boxes) {}

  /** Unless it is kept, it notes nothing. */
  Journal(boolean kept) {
    this.kept = kept;
  }

  boolean isKept() {
    return kept;
  }

  void exchange(PlanNode node, List<Feed> partitions) {
    if (kept) {
      partitions.forEach(feed -> feeds.add(Map.entry(node, feed)));
    }
  }

  void join(PlanNode node, Join join) {
    if (kept) {
      joins.add(join);
      join.boxes.forEach(box -> exchange(node, box.feeds()));
    }
  }

  /** It stops the machines' work. What a lost machine had measured is lost with it. */
  PlanReport report(PlanNode plan, Roster roster) {
    Map<Integer, Message.Measures> measures = new TreeMap<>();
    OperatorReport.Sums sums = new OperatorReport.Sums(plan);
    List<SpanReport> spans = new ArrayList<>();
    for (int machine : roster.left()) {
      try {
        Message.Measures own = roster.machine(machine).call(new Message.Measure());
        measures.put(machine, own);
        spans.addAll(timeLine(roster.name(machine), own.spans(), sums));
      } catch (MachineLostException | HyperrectException stopped) {
        measures.put(machine, new Message.Measures(List.of(), List.of(), Map.of()));
      }
    }
    Map<Integer, OperatorMetrics> byInput = new HashMap<>();

    measures.forEach(
        (machine, own) ->
            own.operators()
                .forEach(
                    run -> {
                      byInput.put(run.firstInput(), run);
                      sums.add(machine, roster.name(machine), run);
                    }));
    for (Map.Entry<PlanNode, Feed> planned : feeds) {
      for (Feed feed : planned.getValue().current()) {
        Message.Target target = feed.target();
        if (target != null) {
          sums.add(
              target.machine(),
              roster.name(target.machine()),
              planned.getKey(),
              received(feed, measures));
        }
      }
    }
    return new PlanReport(
        joins.stream().map(join -> report(join, measures, byInput)).toList(),
        sums.reports(),
        spans);
  }

  /** Places spans that a machine has just reported. */
  private List<SpanReport> timeLine(
      String machine, List<BusySpan> spans, OperatorReport.Sums operators) {
    long now = System.nanoTime() - startNanos;
    return spans.stream()
        .map(
            span ->
                new SpanReport(
                    machine,
                    operators.idOf(span.node()),
                    span.name(),
                    (double) (now - span.startedNanosAgo()) / 1e6,
                    (double) (now - span.endedNanosAgo()) / 1e6))
        .sorted(Comparator.comparingDouble(SpanReport::startMillis))
        .toList();
  }

  private static JoinReport report(
      Join join, Map<Integer, Message.Measures> measures, Map<Integer, OperatorMetrics> byInput) {
    List<PlannedTask> asRun = new ArrayList<>();
    List<JoinReport.Outcome> outcomes = new ArrayList<>();
    for (int place = 0; place < join.boxes.size(); place++) {
      PlannedTask task = join.plan.tasks().get(place);
      List<List<Feed>> atoms = join.boxes.get(place).feeds().stream().map(Feed::current).toList();
      int parts = atoms.get(0).size();
      double share =
          join.moved == null ? 1 : join.moved.applyAsDouble(join.boxes.get(place).machine());
      for (int part = 0; part < parts; part++) {
        Feed first = atoms.get(0).get(part);
        Message.Target target = first.target();
        int member = target == null ? -1 : join.team.members().indexOf(target.machine());
        asRun.add(
            new PlannedTask(
                member < 0 ? task.machine() : member,
                task.residual(),
                task.box(),
                task.predictedRows() / parts,
                share * task.predictedBytes() / parts));
        BufferMetrics all = BufferMetrics.NOTHING;
        for (List<Feed> atom : atoms) {
          all = all.plus(received(atom.get(part), measures));
        }
        OperatorMetrics run = byInput.get(first.input());
        outcomes.add(
            new JoinReport.Outcome(
                all,
                join.moved == null ? all.bytes() : all.linkBytes(),
                run == null ? 0 : run.joinRows(),
                run == null ? 0 : run.joinNanos()));
      }
    }
    return JoinReport.of(join.spec, join.team.stated(), join.plan.withTasks(asRun), outcomes);
  }

  private static BufferMetrics received(Feed feed, Map<Integer, Message.Measures> measures) {
    Message.Target target = feed.target();
    Message.Measures own = target == null ? null : measures.get(target.machine());
    return target == null || own == null
        ? BufferMetrics.NOTHING
        : own.buffers().getOrDefault(target.buffer(), BufferMetrics.NOTHING);
  }
}
