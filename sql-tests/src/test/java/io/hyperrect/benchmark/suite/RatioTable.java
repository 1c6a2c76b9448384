package io.hyperrect.benchmark.suite;

import com.google.common.base.Preconditions;
import com.google.common.primitives.Doubles;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.BiPredicate;
import org.apache.commons.math3.stat.StatUtils;

/** Times cases in hyperrect and in a peer, and prints a row of a Markdown table for each. */
final class RatioTable {
  private final SuiteArguments arguments;
  private final List<Double> ratios = new ArrayList<>();
  private int right;

  RatioTable(String peer, SuiteArguments arguments) {
    this.arguments = arguments;
    System.out.printf(
        "| case | hyperrect ms | %1$s ms | %1$s / hyperrect |%n|---|--:|--:|--:|%n", peer);
  }

  /** A case that we fail, or answer wrongly, counts as taking the time limit. */
  <T> void add(String name, Callable<T> ours, Callable<T> peer, BiPredicate<T, T> agree)
      throws Exception {
    BestTime<T> theirs = BestTime.of(peer, arguments.warmSeconds());
    double millis = arguments.limitSeconds() * 1000.0;
    String fault = "";
    try {
      BestTime<T> own = BestTime.of(ours, arguments.warmSeconds());
      if (agree.test(own.result(), theirs.result())) {
        millis = own.millis();
        right++;
      } else {
        fault = " (WRONG)";
      }
    } catch (SQLException e) {
      fault = " (FAILED)";
      System.err.println(name + ": " + e.getMessage());
    }
    ratios.add(theirs.millis() / millis);
    System.out.printf(
        Locale.ROOT,
        "| %s%s | %.1f | %.1f | %.2f |%n",
        name,
        fault,
        millis,
        theirs.millis(),
        theirs.millis() / millis);
  }

  /** Prints the summary, and fails unless every answer was right. */
  void finish() {
    double[] values = Doubles.toArray(ratios);
    System.out.printf(
        Locale.ROOT,
        "| geometric mean | | | %.2f |%n| worst | | | %.2f |%n%n%d of %d answers are right.%n",
        StatUtils.geometricMean(values),
        StatUtils.min(values),
        right,
        values.length);
    Preconditions.checkState(right == values.length, "Some cases failed or were wrong");
  }
}
