package io.hyperrect.remote.coordinator;

import com.google.common.collect.Maps;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.coordinator.RoundContext;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.statistics.RoutingOptions;
import io.hyperrect.rel.PlannedRound;
import io.hyperrect.remote.plan.Dialect;
import io.hyperrect.remote.plan.JoinPlan;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What all rounds of one run of a join have in common.
 *
 * @param shared the atoms that the workers read
 * @param held the other atoms, by their number in the whole join
 */
record RemoteRun(
    RoundContext context,
    Dialect dialect,
    Duration timeout,
    List<SharedTable> shared,
    Map<Integer, Pieces> held) {

  /** Starts the rounds, which become owners of the held atoms. */
  BatchStream start(Placement placement) {
    Roster roster = new Roster(placement.workers(), placement.withCoordinator());
    List<PlannedRound> rounds = placement.rounds();
    return rounds.size() == 1
        ? round(rounds.get(0), roster, Map.of(), false).start()
        : context.closedAtEnd(new SeveralRounds(this, rounds, roster));
  }

  /**
   * A round that has not started.
   *
   * @param results the earlier rounds, by the number of their result as an input
   * @param keeps whether its own stay on the workers
   */
  RemoteRound round(
      PlannedRound round, Roster roster, Map<Integer, RemoteRound> results, boolean keeps) {
    List<SharedTable> tables = SharedTable.inRound(shared, round);
    RoutingOptions routing =
        new RoutingOptions(roster.size(), context.options().seed(), context.options().disabled());
    JoinPlan plan =
        new JoinPlan(
            dialect,
            round.spec(),
            tables.stream().map(SharedTable::scan).toList(),
            new TreeMap<>(Maps.transformValues(byAtom(round, results), RemoteRound::session)),
            keeps,
            routing,
            context.isMeasured(),
            timeout);
    return new RemoteRound(
        plan, round.sizes(), roster, tables, byAtom(round, held), context.forRound(round.spec()));
  }

  private static <T> SortedMap<Integer, T> byAtom(PlannedRound round, Map<Integer, T> byInput) {
    SortedMap<Integer, T> values = new TreeMap<>();
    byInput.forEach(
        (input, value) -> {
          if (round.inputs().contains(input)) {
            values.put(round.inputs().indexOf(input), value);
          }
        });
    return values;
  }
}
