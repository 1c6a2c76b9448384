package io.hyperrect.engine.exchange.skew;

import static java.util.Objects.requireNonNull;

import io.hyperrect.model.Machines;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decides which keys are heavy. A key is heavy in a subquery when its rows alone would fill the
 * side that a typical box has there. That side depends on the machines that the subquery is given,
 * so they are shared out again after every split.
 */
final class Splitter {
  /** A key that is sampled less often is never heavy. */
  private static final int LEAST_SAMPLED = 32;

  /** Nor is one that overfills a box by less than this fraction. */
  private static final double LEAST_EXCESS = 0.02;

  /** One tiling is simpler than several, and is preferred up to this factor in load. */
  private static final double SIMPLICITY = 1.02;

  /** Planning time grows with residuals times atoms, so wide joins get fewer residuals. */
  private static final int MOST_PARTS = 512;

  /** Some subqueries in the {@link Budgets#ORDER} of choosing, with their ideal budgets. */
  record Division(List<Subquery> subqueries, Budgets budgets) {}

  /**
   * The heavy keys of one variable in a subquery, and by what fraction the worst overfills a box.
   */
  private record Offence(Subquery subquery, List<HeavyKey> keys, double excess) {}

  private final Machines machines;
  private final Map<Integer, List<HeavyKey>> candidates;
  private final int limit;

  Splitter(Subquery whole, Map<Integer, List<HeavyKey>> candidates, Machines machines) {
    this.machines = machines;
    this.candidates = candidates;
    this.limit = Math.max(2, Math.min(Residual.MAX_COUNT, MOST_PARTS / whole.parts().size()));
  }

  Division divide(List<Subquery> subqueries) {
    List<Subquery> sorted = subqueries.stream().sorted(Budgets.ORDER).toList();
    return new Division(sorted, Budgets.share(sorted, machines));
  }

  /**
   * Mends the worst offence until none is left: either its keys get subqueries, or its variable is
   * no longer cut.
   *
   * @param tolerance the fraction of a box's side that a light key may fill
   */
  Division refine(Division start, double tolerance) {
    Division division = start;
    for (int step = 0; step < 2 * limit && division.subqueries().size() < limit; step++) {
      Offence worst = worstOffence(division, tolerance);
      if (worst == null) {
        break;
      }
      int room = limit - division.subqueries().size();
      List<HeavyKey> keys = worst.keys().subList(0, Math.min(room, worst.keys().size()));
      Subquery subquery = worst.subquery();
      Division split = replace(division, subquery, subquery.split(keys));
      Division uncut = replace(division, subquery, List.of(subquery.withoutCutting(worst.keys())));
      division = uncut.budgets().load() <= SIMPLICITY * split.budgets().load() ? uncut : split;
    }
    return division;
  }

  /**
   * For testing: sets every key apart, taking the variables in turn, as far as the limit allows.
   */
  List<Subquery> everyKey(Subquery whole) {
    List<Subquery> subqueries = new ArrayList<>(List.of(whole));
    for (int before = 0; before < subqueries.size(); ) {
      before = subqueries.size();
      for (List<HeavyKey> keys : candidates.values()) {
        for (int i = subqueries.size() - 1; i >= 0 && subqueries.size() < limit; i--) {
          Subquery subquery = subqueries.get(i);
          Optional<HeavyKey> next =
              keys.stream()
                  .filter(key -> subquery.mayCut(key.variable()) && sampled(subquery, key) > 0)
                  .findFirst();
          if (next.isPresent()) {
            subqueries.remove(i);
            subqueries.addAll(i, subquery.split(List.of(next.get())));
          }
        }
      }
    }
    return subqueries;
  }

  private Division replace(Division division, Subquery old, List<Subquery> parts) {
    List<Subquery> subqueries = new ArrayList<>(division.subqueries());
    subqueries.remove(old);
    subqueries.addAll(parts);
    return divide(subqueries);
  }

  private @Nullable Offence worstOffence(Division division, double tolerance) {
    Offence worst = null;
    for (int index = 0; index < division.subqueries().size(); index++) {
      Subquery subquery = division.subqueries().get(index);
      double budget = typicalBudget(subquery, division.budgets().bytes()[index]);
      double[] sides = subquery.sides(budget);
      for (int variable : candidates.keySet()) {
        if (sides[variable] < 1 - LEAST_EXCESS) {
          Offence offence = offence(subquery, variable, sides, budget, tolerance);
          if (!offence.keys().isEmpty() && (worst == null || offence.excess() > worst.excess())) {
            worst = offence;
          }
        }
      }
    }
    return worst;
  }

  /** The budget of the machine in the middle, when they are lined up by the volume they cover. */
  private static double typicalBudget(Subquery subquery, double[] budgets) {
    double[] sorted = Arrays.stream(budgets).filter(bytes -> bytes > 0).sorted().toArray();
    int index = sorted.length - 1;
    for (double covered = subquery.volume(sorted[index]); covered < 0.5 && index > 0; ) {
      covered += subquery.volume(sorted[--index]);
    }
    return sorted[index];
  }

  private Offence offence(
      Subquery subquery, int variable, double[] sides, double budget, double tolerance) {
    List<AtomPart> parts = subquery.parts();
    // For each atom with the variable, the bytes that the box would meet if it spanned all values.
    double[] across = new double[parts.size()];
    for (int atom = 0; atom < across.length; atom++) {
      across[atom] = parts.get(atom).has(variable) ? parts.get(atom).bytes() : 0;
      for (int dimension : subquery.dimensionsOf(atom)) {
        across[atom] *= dimension == variable ? 1 : sides[dimension];
      }
    }
    double allowed = tolerance * sides[variable] * Arrays.stream(across).sum();
    List<HeavyKey> heavy = new ArrayList<>();
    double worst = 0;
    for (HeavyKey key : requireNonNull(candidates.get(variable))) {
      double bytes = 0;
      for (int atom = 0; atom < across.length; atom++) {
        bytes +=
            across[atom] == 0 ? 0 : across[atom] * parts.get(atom).shareOf(variable, key.bucket());
      }
      double excess = (bytes - allowed) / budget;
      if (excess > LEAST_EXCESS && sampled(subquery, key) >= LEAST_SAMPLED) {
        heavy.add(key);
        worst = Math.max(worst, excess);
      }
    }
    return new Offence(subquery, heavy, worst);
  }

  private static int sampled(Subquery subquery, HeavyKey key) {
    return subquery.parts().stream()
        .filter(part -> part.has(key.variable()))
        .mapToInt(part -> part.histogram(key.variable())[key.bucket()])
        .sum();
  }
}
