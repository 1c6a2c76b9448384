package io.hyperrect.benchmark.joins;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;

/** A bar for each case: a peer's time over ours, on a logarithmic scale. */
final class RatioPlot {
  private static final int LABEL_WIDTH = 190;
  private static final int DECADE_WIDTH = 130;
  private static final int ROW_HEIGHT = 18;
  private static final int TOP = 46;
  private static final int LOWEST_DECADE = -1;
  private static final int HIGHEST_DECADE = 3;

  private RatioPlot() {}

  /** Takes the ratios by the cases' names, which are the benchmark's own and need no escaping. */
  static String svg(String title, Map<String, Double> ratios) {
    int bottom = TOP + ROW_HEIGHT * ratios.size();
    StringBuilder svg = new StringBuilder();
    add(
        svg,
        "<svg xmlns='http://www.w3.org/2000/svg' width='%.0f' height='%d' font-family='sans-serif' font-size='12'>",
        x(Math.pow(10, HIGHEST_DECADE)) + 40,
        bottom + 10);
    add(svg, "<rect width='100%%' height='100%%' fill='white'/>");
    add(svg, "<text x='%d' y='18' font-weight='bold'>%s</text>", LABEL_WIDTH, title);
    for (int decade = LOWEST_DECADE; decade <= HIGHEST_DECADE; decade++) {
      double x = x(Math.pow(10, decade));
      add(
          svg,
          "<path d='M%.1f %d V%d' stroke='%s'/>",
          x,
          TOP - 4,
          bottom,
          decade == 0 ? "#333" : "#ddd");
      add(
          svg,
          "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>",
          x,
          TOP - 8,
          BigDecimal.ONE.scaleByPowerOfTen(decade).toPlainString());
    }
    int y = TOP;
    for (Map.Entry<String, Double> bar : ratios.entrySet()) {
      double end = x(bar.getValue());
      add(
          svg,
          "<text x='%d' y='%d' text-anchor='end'>%s</text>",
          LABEL_WIDTH - 8,
          y + 13,
          bar.getKey());
      add(
          svg,
          "<rect x='%.1f' y='%d' width='%.1f' height='12' fill='%s'/>",
          Math.min(end, x(1)),
          y + 3,
          Math.abs(end - x(1)),
          bar.getValue() < 1 ? "#d55e00" : "#0072b2");
      add(
          svg,
          "<text x='%.1f' y='%d'>%.1f</text>",
          Math.max(end, x(1)) + 4,
          y + 13,
          bar.getValue());
      y += ROW_HEIGHT;
    }
    return svg.append("</svg>\n").toString();
  }

  private static double x(double ratio) {
    double decade = Math.max(LOWEST_DECADE, Math.min(HIGHEST_DECADE, Math.log10(ratio)));
    return LABEL_WIDTH + DECADE_WIDTH * (decade - LOWEST_DECADE);
  }

  private static void add(StringBuilder svg, String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
