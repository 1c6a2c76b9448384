package io.hyperrect.remote.coordinator;

import io.hyperrect.rel.PlannedRound;
import io.hyperrect.tiling.TilingStrategy;
import java.util.List;
import org.apache.calcite.util.Util;

/**
 * How a join would use the workers.
 *
 * @param withCoordinator whether that takes a box too. It can in a lone round only, since no worker
 *     can send it the result of an earlier one.
 * @param seconds the predicted time, or NaN where the settings leave no choice
 */
record Placement(
    List<Member> workers, List<PlannedRound> rounds, boolean withCoordinator, double seconds) {

  /** The workers alone, in the rounds with the least summed load. */
  static Placement onWorkers(RemoteJoinSource join, List<Member> workers) {
    return new Placement(workers, join.rounds(workers), false, Double.NaN);
  }

  /** Whether the join should run so, and not on the coordinator alone. */
  boolean pays(Effort effort) {
    return Double.isNaN(seconds)
        || (!Prediction.isTrifling(effort)
            && Prediction.favoursCluster(Prediction.local(effort), seconds));
  }

  /**
   * The quicker of one round with the coordinator, and several without it.
   *
   * @param shared the atoms that the workers read themselves
   */
  static Placement quickest(
      RemoteJoinSource join,
      Effort effort,
      List<Integer> shared,
      List<Member> workers,
      TilingStrategy strategy) {
    Prediction prediction = new Prediction(workers, strategy);
    int atomCount = join.inputs().size();
    PlannedRound whole = new PlannedRound(join.spec(), Util.range(atomCount), join.estimate());
    double inOne = prediction.withCoordinator(effort, atom -> !shared.contains(atom));
    List<PlannedRound> rounds = join.rounds(workers);
    double inSeveral = 0;
    for (int i = 0; i < rounds.size() && rounds.size() > 1; i++) {
      PlannedRound round = rounds.get(i);
      Effort own = Effort.of(round.spec(), round.sizes(), round.sizes().atomRows());
      List<Integer> inputs = round.inputs();
      inSeveral +=
          prediction.onWorkers(
              i < rounds.size() - 1 ? own.kept() : own,
              atom -> inputs.get(atom) < atomCount && !shared.contains(inputs.get(atom)));
    }
    return rounds.size() > 1 && inSeveral < inOne
        ? new Placement(workers, rounds, false, inSeveral)
        : new Placement(workers, List.of(whole), true, inOne);
  }
}
