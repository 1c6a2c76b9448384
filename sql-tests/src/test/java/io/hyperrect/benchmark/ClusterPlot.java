package io.hyperrect.benchmark;

import io.hyperrect.benchmark.ClusterBenchmark.Timing;
import java.util.List;
import java.util.Locale;

/** Draws the {@link ClusterBenchmark}'s times: a panel for each cluster, and a bar for each run. */
final class ClusterPlot {
  private static final List<String> TILINGS = List.of("auto", "packing", "hypercube", "equal");
  private static final int PANEL = 430;
  private static final int LABELS = 150;
  private static final int BARS = 230;
  private static final int ROW = 18;
  private static final int TOP = 60;

  private final StringBuilder svg = new StringBuilder();

  private ClusterPlot() {}

  static String draw(List<Timing> timings) {
    List<String> clusters = timings.stream().map(Timing::cluster).distinct().toList();
    List<String> queries = timings.stream().map(Timing::query).distinct().toList();
    double longest =
        timings.stream()
            .mapToDouble(each -> Math.max(each.measured(), each.predicted()))
            .max()
            .orElseThrow();
    ClusterPlot plot = new ClusterPlot();
    plot.add(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'>",
        PANEL * clusters.size(), TOP + queries.size() * (TILINGS.size() + 1) * ROW);
    plot.add("<rect width='100%%' height='100%%' fill='white'/>");
    plot.add(
        "<text x='10' y='20'>Seconds. A bar is the measured time, and its black mark the predicted one.</text>");
    for (String cluster : clusters) {
      plot.add(
          "<text x='%d' y='48' font-weight='bold'>Links %s</text>",
          clusters.indexOf(cluster) * PANEL + LABELS, cluster);
    }
    for (Timing each : timings) {
      int row =
          queries.indexOf(each.query()) * (TILINGS.size() + 1) + TILINGS.indexOf(each.tiling());
      plot.bar(
          each, clusters.indexOf(each.cluster()) * PANEL + LABELS, TOP + row * ROW, BARS / longest);
    }
    plot.add("</svg>");
    return plot.svg.toString();
  }

  private void bar(Timing timing, int left, int top, double scale) {
    boolean ours = timing.tiling().equals(TILINGS.get(0));
    int baseline = top + ROW - 6;
    if (ours) {
      add(
          "<text x='%d' y='%d' font-weight='bold'>%s</text>",
          left - LABELS + 10, baseline, timing.query());
    }
    add("<text x='%d' y='%d' text-anchor='end'>%s</text>", left - 6, baseline, timing.tiling());
    add(
        "<rect x='%d' y='%d' width='%.1f' height='%d' fill='%s'/>",
        left, top + 1, timing.measured() * scale, ROW - 4, ours ? "#4c8fd6" : "#bcc3cb");
    add(
        "<rect x='%.1f' y='%d' width='2' height='%d'/>",
        left + timing.predicted() * scale - 1, top, ROW - 2);
    add(
        "<text x='%.1f' y='%d'>%.1f</text>",
        left + Math.max(timing.measured(), timing.predicted()) * scale + 6,
        baseline,
        timing.measured());
  }

  private void add(String format, Object... arguments) {
    svg.append(String.format(Locale.ROOT, format, arguments)).append('\n');
  }
}
