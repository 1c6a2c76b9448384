package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.exchange.statistics.FrequentKeys;
import io.hyperrect.engine.exchange.statistics.HashBuckets;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The keys that might be heavy: those that the sketch of any atom holds. */
final class Candidates {
  private Candidates() {}

  /**
   * For each variable that has any, its candidates, the most frequent first and one to a bucket.
   */
  static Map<Integer, List<HeavyKey>> of(Subquery whole) {
    Map<Integer, Map<Integer, HeavyKey>> found = new TreeMap<>();
    for (AtomPart part : whole.parts()) {
      for (int variable : part.atom().variables()) {
        for (FrequentKeys.Key key : part.atom().frequentKeys(variable).keys()) {
          int bucket = HashBuckets.of(key.coordinate());
          found
              .computeIfAbsent(variable, unused -> new TreeMap<>())
              .putIfAbsent(
                  bucket,
                  new HeavyKey(variable, bucket, key.label(), rows(whole, variable, bucket)));
        }
      }
    }
    Comparator<HeavyKey> order = Comparator.comparingLong(HeavyKey::rows).reversed();
    Map<Integer, List<HeavyKey>> candidates = new TreeMap<>();
    found.forEach(
        (variable, keys) ->
            candidates.put(variable, keys.values().stream().sorted(order).toList()));
    return candidates;
  }

  /**
   * The sketch sees fewer rows than the sample, and only some atoms' sketches hold the key, so it
   * is counted in the sample. A neighbouring bucket shows how much of that is other values.
   */
  private static long rows(Subquery whole, int variable, int bucket) {
    double rows = 0;
    for (AtomPart part : whole.parts()) {
      if (part.has(variable)) {
        double others =
            Math.min(part.shareOf(variable, bucket ^ 1), part.shareOf(variable, bucket ^ 2));
        rows += Math.max(0, part.shareOf(variable, bucket) - others) * (double) part.atom().rows();
      }
    }
    return Math.round(rows);
  }
}
