package io.hyperrect.engine.join.index;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.runtime.Counts;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One atom's values of one variable, as codes from 0 up to the size of a domain. Atoms that read
 * the same column share one object, and so share its statistics and their tries.
 */
public final class Codes {
  private final int[] values;
  private final int domain;
  private final Supplier<int[]> histogram = Suppliers.memoize(this::count);
  private final Supplier<CodeBits> present = Suppliers.memoize(this::mark);

  public Codes(int[] values, int domain) {
    this.values = values;
    this.domain = domain;
  }

  public int[] values() {
    return values;
  }

  public int domain() {
    return domain;
  }

  /** How many rows have each code. */
  public int[] histogram() {
    return histogram.get();
  }

  /** The codes that some row has. */
  public CodeBits present() {
    return present.get();
  }

  /** The sum of the weights of each code's rows. No weights means that each is 1. */
  public long[] totals(long @Nullable [] weights) {
    long[] totals = new long[domain];
    for (int row = 0; row < values.length; row++) {
      totals[values[row]] = Counts.add(totals[values[row]], weights == null ? 1 : weights[row]);
    }
    return totals;
  }

  private int[] count() {
    int[] counts = new int[domain];
    for (int code : values) {
      counts[code]++;
    }
    return counts;
  }

  private CodeBits mark() {
    return CodeBits.of(values, domain);
  }
}
