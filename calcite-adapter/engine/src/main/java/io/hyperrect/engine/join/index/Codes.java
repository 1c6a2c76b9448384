package io.hyperrect.engine.join.index;

import com.google.common.base.Suppliers;
import java.util.function.Supplier;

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
