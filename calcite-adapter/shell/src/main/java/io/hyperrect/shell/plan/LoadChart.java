package io.hyperrect.shell.plan;

import static io.hyperrect.internal.model.Numbers.format;

import java.util.stream.Stream;

/** A bar for each machine's load, against lines for the two bounds. */
final class LoadChart {
  private static final int MOST_NAMED = 40;
  private static final int HEIGHT = 320;

  private final Svg svg;
  private final TiledQuery tiled;
  private final Loads loads;

  LoadChart(Svg svg, TiledQuery tiled, Loads loads) {
    this.svg = svg;
    this.tiled = tiled;
    this.loads = loads;
  }

  /** Draws the chart, and returns where it ends below. */
  int draw(double left, double top, double width) {
    int count = tiled.machines().size();
    boolean named = count <= MOST_NAMED;
    double row = named ? Math.max(14, Math.min(36, HEIGHT / count)) : (double) HEIGHT / count;
    double start = left + (named ? 58 + 7 * longestName() : 0);
    double largest =
        Stream.concat(loads.predicted().stream(), loads.measured().stream())
            .reduce(tiled.boxBound(), Math::max);
    double scale = largest == 0 ? 0 : (left + width - start - (named ? 76 : 0)) / largest;
    double first = top + 18;
    double end = first + count * row;
    if (named) {
      svg.text("end quiet small", start - 8, first - 6, "weight");
    }
    for (int machine = 0; machine < count; machine++) {
      double y = first + machine * row;
      double load = loads.shown().get(machine);
      double height = named ? row * 0.8 : row;
      TilingPicture.openMachine(svg, tiled, machine);
      if (!loads.wereMeasured()) {
        svg.rectangle("bar", start, y, load * scale, height);
      } else {
        svg.rectangle("pale", start, y, loads.predicted().get(machine) * scale, height * 0.4);
        svg.rectangle("bar", start, y + height * 0.4, load * scale, height * 0.6);
      }
      if (named) {
        double line = y + height / 2 + 4;
        svg.text("small", left, line, name(machine));
        svg.text(
            "end quiet small", start - 8, line, format(tiled.machines().get(machine).weight(), 4));
        boolean unused = !TilingPicture.isUsed(tiled, loads, machine);
        svg.text("end quiet small", left + width, line, unused ? "unused" : format(load));
      }
      svg.closeMachine();
    }
    svg.line("frame", start, first - 2, start, end);
    double box = start + tiled.boxBound() * scale;
    svg.line("bound", box, first - 14, box, end);
    label(box, start, first - 6, "box bound " + format(tiled.boxBound()));
    double lower = start + tiled.lowerBound() * scale;
    svg.line("bound dashed", lower, first - 2, lower, end + 16);
    label(lower, start, end + 14, "lower bound " + format(tiled.lowerBound()));
    if (loads.wereMeasured()) {
      svg.text("end quiet small", left + width, top - 18, "pale: predicted, solid: measured");
    }
    return (int) end + 24;
  }

  /** Names a line on its left, where there is room. */
  private void label(double x, double start, double y, String text) {
    boolean room = x - start > 6.5 * text.length();
    svg.text(room ? "end small" : "small", room ? x - 5 : x + 5, y, text);
  }

  private String name(int machine) {
    return Svg.shorten(tiled.machines().get(machine).name(), 16);
  }

  private int longestName() {
    int longest = 0;
    for (int machine = 0; machine < tiled.machines().size(); machine++) {
      longest = Math.max(longest, name(machine).length());
    }
    return longest;
  }
}
