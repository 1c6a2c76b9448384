package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.exchange.statistics.HashBuckets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** Finds the rows of one atom that each residual query needs. Threads may share one. */
public final class ResidualFilter {
  private final int residualCount;

  /** For each of the atom's variables that has heavy keys, the residuals that admit each bucket. */
  private final Map<Integer, long[]> admitting = new TreeMap<>();

  public ResidualFilter(List<Residual> residuals, Collection<Integer> variables) {
    residualCount = residuals.size();
    for (int index = 0; index < residualCount; index++) {
      long others = ~(1L << index);
      for (HeavyKey key : residuals.get(index).excluded()) {
        if (variables.contains(key.variable())) {
          table(key)[key.bucket()] &= others;
        }
      }
      for (HeavyKey key : residuals.get(index).fixed()) {
        if (variables.contains(key.variable())) {
          long[] table = table(key);
          for (int bucket = 0; bucket < table.length; bucket++) {
            table[bucket] &= bucket == key.bucket() ? -1 : others;
          }
        }
      }
    }
  }

  private long[] table(HeavyKey key) {
    return admitting.computeIfAbsent(
        key.variable(),
        unused -> {
          long[] table = new long[HashBuckets.COUNT];
          Arrays.fill(table, -1L >>> (Long.SIZE - residualCount));
          return table;
        });
  }

  /** Whether every residual needs every row. */
  public boolean admitsAll() {
    return admitting.isEmpty();
  }

  /** Each residual's rows, given the rows' hash values for a variable. */
  public List<Selection> split(int rowCount, IntFunction<int[]> hashes) {
    if (admitsAll()) {
      return Collections.nCopies(residualCount, Selection.all(rowCount));
    }
    long[] residuals = new long[rowCount];
    Arrays.fill(residuals, -1);
    admitting.forEach((variable, table) -> narrow(residuals, table, hashes.apply(variable)));
    int[] counts = new int[residualCount];
    for (long own : residuals) {
      for (long left = own; left != 0; left &= left - 1) {
        counts[Long.numberOfTrailingZeros(left)]++;
      }
    }
    int[][] rows = Arrays.stream(counts).mapToObj(int[]::new).toArray(int[][]::new);
    Arrays.fill(counts, 0);
    for (int row = 0; row < rowCount; row++) {
      for (long left = residuals[row]; left != 0; left &= left - 1) {
        int residual = Long.numberOfTrailingZeros(left);
        rows[residual][counts[residual]++] = row;
      }
    }
    return Arrays.stream(rows).map(own -> new Selection(own, own.length)).toList();
  }

  private static void narrow(long[] residuals, long[] table, int[] hashed) {
    for (int row = 0; row < residuals.length; row++) {
      residuals[row] &= table[HashBuckets.of(hashed[row])];
    }
  }
}
