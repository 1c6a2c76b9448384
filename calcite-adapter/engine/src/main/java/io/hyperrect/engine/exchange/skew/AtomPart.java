package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.HashBuckets;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The sampled rows of one atom that a residual query needs. */
final class AtomPart {
  private final AtomStatistics atom;
  private final Selection rows;
  private final Map<Integer, int[]> histograms = new HashMap<>();

  private AtomPart(AtomStatistics atom, Selection rows) {
    this.atom = atom;
    this.rows = rows;
  }

  static AtomPart whole(AtomStatistics atom) {
    return new AtomPart(atom, Selection.all(atom.keySample().size()));
  }

  AtomStatistics atom() {
    return atom;
  }

  /** Its rows in the atom's sample. */
  Selection rows() {
    return rows;
  }

  boolean has(int variable) {
    return atom.variables().contains(variable);
  }

  /** Its fraction of the atom. */
  double share() {
    // An atom without variables has no sample, and is needed whole.
    int size = atom.keySample().size();
    return size == 0 ? 1 : (double) rows.count() / size;
  }

  double bytes() {
    return share() * (double) atom.bytes();
  }

  /** The hash values of the atom's whole sample. */
  int[] hashes(int variable) {
    return atom.keySample().column(atom.variables().indexOf(variable));
  }

  /** Its sampled rows in each bucket. */
  int[] histogram(int variable) {
    return histograms.computeIfAbsent(
        variable,
        unused ->
            HashBuckets.histogram(
                share() == 1 ? hashes(variable) : rows.pick(hashes(variable)), rows.count()));
  }

  /** The fraction of its rows that fall in one bucket. */
  double shareOf(int variable, int bucket) {
    return (double) histogram(variable)[bucket] / Math.max(1, rows.count());
  }

  /** A part for each of some keys of one variable, and then one for all other values. */
  List<AtomPart> split(List<HeavyKey> keys) {
    int variable = keys.get(0).variable();
    int light = keys.size();
    if (!has(variable)) {
      return Collections.nCopies(light + 1, this);
    }
    int[] partOfBucket = new int[HashBuckets.COUNT];
    Arrays.fill(partOfBucket, light);
    int[][] parts = new int[light + 1][];
    int others = rows.count();
    for (int part = 0; part < light; part++) {
      partOfBucket[keys.get(part).bucket()] = part;
      parts[part] = new int[histogram(variable)[keys.get(part).bucket()]];
      others -= parts[part].length;
    }
    parts[light] = new int[others];
    int[] counts = new int[parts.length];
    int[] hashes = hashes(variable);
    for (int i = 0; i < rows.count(); i++) {
      int row = rows.rows()[i];
      int part = partOfBucket[HashBuckets.of(hashes[row])];
      parts[part][counts[part]++] = row;
    }
    return Arrays.stream(parts)
        .map(own -> new AtomPart(atom, new Selection(own, own.length)))
        .toList();
  }
}
