package io.hyperrect.engine.schedule.report;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.machine.BufferMetrics;
import io.hyperrect.engine.machine.OperatorMetrics;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Counts;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What one machine did for one operator.
 *
 * @param id its place in the plan, from 1. A runtime filter or a combiner shares that of its node.
 * @param detail the operator's terms in the plan
 * @param rows those that it gave; for an exchange, those that arrived
 * @param millis the time on the clock in it, without that in its inputs
 * @param linkBytes those of the received bytes that came from another machine
 */
public record OperatorReport(
    int id,
    String operator,
    String detail,
    String machine,
    long rows,
    double millis,
    long receivedBytes,
    long linkBytes,
    long peakBytes,
    long spilledBytes) {

  private OperatorReport plus(OperatorReport other) {
    return new OperatorReport(
        id,
        operator,
        detail,
        machine,
        Counts.add(rows, other.rows),
        millis + other.millis,
        receivedBytes + other.receivedBytes,
        linkBytes + other.linkBytes,
        Math.max(peakBytes, other.peakBytes),
        spilledBytes + other.spilledBytes);
  }

  /** Adds up the runs of each operator on each machine. */
  public static final class Sums {
    private final Map<Integer, PlanNode> nodes = new HashMap<>();
    private final Map<Integer, Integer> places = new HashMap<>();
    private final Map<Key, OperatorReport> sums =
        new TreeMap<>(
            Comparator.comparingInt(Key::id)
                .thenComparing(Key::operator)
                .thenComparingInt(Key::machine));

    private record Key(int id, String operator, int machine) {}

    public Sums(PlanNode plan) {
      for (PlanNode node : plan.all()) {
        nodes.put(node.id(), node);
        places.put(node.id(), nodes.size());
      }
    }

    public void add(int machine, String name, OperatorMetrics run) {
      add(
          machine,
          new OperatorReport(
              requireNonNull(places.get(run.node())),
              run.name(),
              detail(requireNonNull(nodes.get(run.node()))),
              name,
              run.rows(),
              (double) run.nanos() / 1e6,
              0,
              0,
              run.peakBytes(),
              run.spilledBytes()));
    }

    /** Adds what arrived for an exchange or a join. */
    public void add(int machine, String name, PlanNode node, BufferMetrics received) {
      add(
          machine,
          new OperatorReport(
              requireNonNull(places.get(node.id())),
              node.operation().name(),
              detail(node),
              name,
              node.operation() instanceof Exchange ? received.rows() : 0,
              0,
              received.bytes(),
              received.linkBytes(),
              received.peakBytes(),
              received.spilledBytes()));
    }

    /** The id that the reports give a node of the plan, or 0 for any other. */
    public int idOf(int node) {
      return places.getOrDefault(node, 0);
    }

    public List<OperatorReport> reports() {
      return List.copyOf(sums.values());
    }

    private void add(int machine, OperatorReport report) {
      sums.merge(new Key(report.id, report.operator, machine), report, OperatorReport::plus);
    }

    private static String detail(PlanNode node) {
      return node.operation().terms().stream()
          .map(term -> term.getKey() + "=" + term.getValue())
          .collect(Collectors.joining(", "));
    }
  }
}
