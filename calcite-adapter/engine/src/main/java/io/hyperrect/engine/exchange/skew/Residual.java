package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.exchange.statistics.HashBuckets;
import io.hyperrect.tiling.Tiling;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The part of a join in which some variables have a heavy key and others are known not to, with a
 * tiling of its own. Each result of the join belongs to exactly one residual query.
 *
 * @param fixed the keys that its results have
 * @param excluded the keys that its results do not have
 * @param mixed heavy keys that it has among other values, and on whose account it does not cut
 *     their variable
 * @param places for some variables, the coordinate of each bucket, in place of the hash value
 */
public record Residual(
    List<HeavyKey> fixed,
    List<HeavyKey> excluded,
    List<HeavyKey> mixed,
    Tiling tiling,
    Map<Integer, int[]> places) {
  /** The most residual queries of one join: a row's residuals are the bits of one long. */
  public static final int MAX_COUNT = Long.SIZE;

  public Residual {
    fixed = List.copyOf(fixed);
    excluded = List.copyOf(excluded);
    mixed = List.copyOf(mixed);
    places = Map.copyOf(places);
  }

  /** The whole join, hashed. */
  public static Residual whole(Tiling tiling) {
    return new Residual(List.of(), List.of(), List.of(), tiling, Map.of());
  }

  /** The heavy keys that its results have, or may have. */
  public List<HeavyKey> heavyKeys() {
    return Stream.concat(fixed.stream(), mixed.stream()).toList();
  }

  /** The coordinates in this residual's tiling of some rows, from those of all rows. */
  public int[] coordinates(int dimension, int[] hashed, Selection rows) {
    int[] table = places.get(dimension);
    if (table == null && rows.count() == hashed.length) {
      return hashed;
    }
    int[] chosen = rows.rows();
    int[] coordinates = new int[rows.count()];
    for (int i = 0; i < coordinates.length; i++) {
      int coordinate = hashed[chosen[i]];
      coordinates[i] = table == null ? coordinate : table[HashBuckets.of(coordinate)];
    }
    return coordinates;
  }
}
