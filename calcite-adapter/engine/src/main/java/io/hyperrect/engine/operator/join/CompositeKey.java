package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.LongDictionary;
import io.hyperrect.engine.operator.join.index.CodeBits;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/** One code for each distinct combination of some variables in a relation. */
final class CompositeKey {
  private static final int VECTOR_ROWS = 1024;

  private final List<Integer> variables;
  private final Environment environment;
  private final List<LongDictionary> pairs = new ArrayList<>();
  private final Relation relation;
  private final Codes codes;

  CompositeKey(Relation relation, Collection<Integer> variables, Environment environment) {
    this.variables = List.copyOf(variables);
    this.environment = environment;
    Codes combined =
        variables.isEmpty()
            ? new Codes(new int[relation.rowCount()], 1)
            : relation.codes(this.variables.get(0));
    this.relation = relation;
    for (int i = 1; i < variables.size(); i++) {
      environment.cancellation().check();
      LongDictionary dictionary = new LongDictionary(relation.rowCount(), environment.spread());
      int[] first = combined.values();
      int[] second = relation.codes(this.variables.get(i)).values();
      int[] paired = new int[first.length];
      for (int from = 0; from < paired.length; from += VECTOR_ROWS) {
        int to = Math.min(paired.length, from + VECTOR_ROWS);
        long[] keys =
            pair(Arrays.copyOfRange(first, from, to), Arrays.copyOfRange(second, from, to));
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
    List<CodeBits> present =
        variables.stream().map(each -> relation.codes(each).present()).toList();
    List<int[]> values = variables.stream().map(each -> other.codes(each).values()).toList();
    environment
        .threads()
        .forRanges(
            found.length,
            (from, to) -> {
              environment.cancellation().check();
              Arrays.fill(found, from, to, LongDictionary.MISSING);
              // A bitmap that is in the cache rules out a row sooner than a hash table does.
              Selection rows = Selection.range(from, to);
              for (int i = 0; i < values.size(); i++) {
                rows = whereIn(rows, values.get(i), present.get(i));
              }
              int[] combined = rows.pick(values.get(0));
              for (int i = 0; i < pairs.size(); i++) {
                combined = pairs.get(i).findAll(pair(combined, rows.pick(values.get(i + 1))));
              }
              for (int i = 0; i < combined.length; i++) {
                found[rows.rows()[i]] = combined[i];
              }
            });
    return found;
  }

  private static Selection whereIn(Selection candidates, int[] values, CodeBits set) {
    int[] rows = candidates.rows();
    int count = 0;
    for (int i = 0; i < candidates.count(); i++) {
      int row = rows[i];
      rows[count] = row;
      count += set.test(values[row]);
    }
    return new Selection(rows, count);
  }

  private static long[] pair(int[] first, int[] second) {
    long[] keys = new long[first.length];
    for (int row = 0; row < keys.length; row++) {
      keys[row] = LongDictionary.pair(first[row], second[row]);
    }
    return keys;
  }
}
