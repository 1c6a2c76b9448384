package io.hyperrect.engine.operator.join.index;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.runtime.Counts;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One atom's values of one variable, as codes from 0 up to the size of a domain. Atoms that read
 * the same column share one object, and so share its statistics and their tries.
 */
public final class Codes {
  private static final int SAMPLE_ROWS = 1024;

  private final int[] values;
  private final int domain;
  private final @Nullable Origin origin;
  private final Supplier<int[]> histogram = Suppliers.memoize(this::count);
  private final Supplier<CodeBits> present = Suppliers.memoize(this::mark);

  /**
   * What some codes were made from. Equal origins give equal codes.
   *
   * @param basis the columns whose values were numbered, and {@code method} how
   */
  public record Origin(Column column, List<Column> basis, Object method) {}

  public Codes(int[] values, int domain) {
    this(values, domain, null);
  }

  public Codes(int[] values, int domain, @Nullable Origin origin) {
    this.origin = origin;
    this.values = values;
    this.domain = domain;
  }

  public int[] values() {
    return values;
  }

  public int domain() {
    return domain;
  }

  /** Null unless they are the codes of a whole column. */
  public @Nullable Origin origin() {
    return origin;
  }

  /** How many rows have each code. */
  public int[] histogram() {
    return histogram.get();
  }

  /** The codes that some row has. */
  public CodeBits present() {
    return present.get();
  }

  /** About how many of these rows have the code of an average row of the others. */
  public double matches(Codes others) {
    int[] counts = histogram();
    int samples = Math.min(SAMPLE_ROWS, others.values.length);
    double sum = 1;
    for (int i = 0; i < samples; i++) {
      sum += counts[others.values[(int) ((long) i * others.values.length / samples)]];
    }
    return sum / Math.max(1, samples);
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
