package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.key.LongDictionary;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** One code for each distinct combination of some variables in a relation. */
final class CompositeKey {
  private static final int VECTOR_ROWS = 1024;

  private final List<Integer> variables;
  private final Environment environment;
  private final List<LongDictionary> pairs = new ArrayList<>();
  private final Codes firstCodes;
  private final Codes codes;

  CompositeKey(Relation relation, Collection<Integer> variables, Environment environment) {
    this.variables = List.copyOf(variables);
    this.environment = environment;
    Codes combined =
        variables.isEmpty()
            ? new Codes(new int[relation.rowCount()], 1)
            : relation.codes(this.variables.get(0));
    this.firstCodes = combined;
    for (int i = 1; i < variables.size(); i++) {
      environment.cancellation().check();
      LongDictionary dictionary = new LongDictionary(relation.rowCount(), environment.spread());
      int[] first = combined.values();
      int[] second = relation.codes(this.variables.get(i)).values();
      int[] paired = new int[first.length];
      for (int from = 0; from < paired.length; from += VECTOR_ROWS) {
        long[] keys = new long[Math.min(VECTOR_ROWS, paired.length - from)];
        for (int row = 0; row < keys.length; row++) {
          keys[row] = LongDictionary.pair(first[from + row], second[from + row]);
        }
        System.arraycopy(dictionary.addAll(keys, 0), 0, paired, from, keys.length);
      }
      pairs.add(dictionary);
      combined = new Codes(paired, dictionary.size());
    }
    this.codes = combined;
  }

  /** The codes of the relation's own rows. */
  Codes codes() {
    return codes;
  }

  /** The codes of another relation's rows, with -1 for a combination that this one lacks. */
  int[] find(Relation other) {
    int[] found = new int[other.rowCount()];
    if (variables.isEmpty()) {
      return found;
    }
    int[] first = other.codes(variables.get(0)).values();
    CodeBits present = firstCodes.present();
    environment
        .threads()
        .forRanges(
            found.length,
            (from, to) -> {
              environment.cancellation().check();
              for (int row = from; row < to; row++) {
                found[row] = first[row] | (present.test(first[row]) - 1);
              }
              for (int i = 0; i < pairs.size(); i++) {
                int[] next = other.codes(variables.get(i + 1)).values();
                LongDictionary dictionary = pairs.get(i);
                for (int row = from; row < to; row++) {
                  if (found[row] >= 0) {
                    found[row] = dictionary.find(LongDictionary.pair(found[row], next[row]));
                  }
                }
              }
            });
    return found;
  }
}
