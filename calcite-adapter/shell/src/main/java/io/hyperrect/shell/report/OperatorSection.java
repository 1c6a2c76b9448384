package io.hyperrect.shell.report;

import com.google.common.base.Ascii;
import com.google.common.math.LongMath;
import io.hyperrect.engine.schedule.report.OperatorReport;
import io.hyperrect.engine.schedule.report.PlanReport;
import io.hyperrect.shell.plan.TimeLinePicture;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** One plan's part of the page: where its time went. */
final class OperatorSection {
  private static final int LONGEST_DETAIL = 160;

  private OperatorSection() {}

  static void write(PlanReport plan, Html html) {
    Map<String, List<OperatorReport>> operators =
        plan.operators().stream()
            .collect(
                Collectors.groupingBy(
                    each -> each.id() + " " + each.operator(),
                    LinkedHashMap::new,
                    Collectors.toList()));
    double total = plan.operators().stream().mapToDouble(OperatorReport::millis).sum();
    html.element("h3", "Operators")
        .element(
            "p",
            "Inputs come before their readers. Times leave out the inputs, and add up over the machines.")
        .table(
            "rlrrrlrrrw",
            List.of(
                "id",
                "operator",
                "rows",
                "ms",
                "share",
                "slowest machine",
                "received bytes",
                "peak bytes",
                "spilled bytes",
                ""),
            operators.values().stream().map(runs -> row(runs, total)).toList());
    if (!plan.spans().isEmpty()) {
      html.element("h3", "Time line")
          .element(
              "p",
              "A bar is a run of operators that pass rows to each other, named after the slowest.")
          .picture(TimeLinePicture.draw(plan.spans()));
    }
  }

  private static List<String> row(List<OperatorReport> runs, double total) {
    OperatorReport slowest =
        Collections.max(runs, Comparator.comparingDouble(OperatorReport::millis));
    double millis = runs.stream().mapToDouble(OperatorReport::millis).sum();
    return List.of(
        String.valueOf(slowest.id()),
        slowest.operator(),
        sum(runs, OperatorReport::rows),
        String.format(Locale.ROOT, "%,.1f", millis),
        String.format(Locale.ROOT, "%.0f%%", total == 0 ? 0 : 100 * millis / total),
        runs.size() == 1
            ? slowest.machine()
            : String.format(Locale.ROOT, "%s, %,.1f ms", slowest.machine(), slowest.millis()),
        sum(runs, OperatorReport::receivedBytes),
        String.format(
            Locale.ROOT,
            "%,d",
            runs.stream().mapToLong(OperatorReport::peakBytes).max().orElseThrow()),
        sum(runs, OperatorReport::spilledBytes),
        Ascii.truncate(slowest.detail(), LONGEST_DETAIL, "..."));
  }

  private static String sum(List<OperatorReport> runs, ToLongFunction<OperatorReport> figure) {
    return String.format(
        Locale.ROOT, "%,d", runs.stream().mapToLong(figure).reduce(0, LongMath::saturatedAdd));
  }
}
