package io.hyperrect.shell.plan;

import io.hyperrect.engine.schedule.report.SpanReport;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** A row of bars for each machine, which show what it worked on and when. */
public final class TimeLinePicture {
  private static final int WIDTH = 1000;
  private static final int LEFT = 130;
  private static final int RIGHT = 30;
  private static final int TOP = 24;
  private static final int LANE = 18;
  private static final int GAP = 6;
  private static final int MOST_LANES = 8;
  private static final double LETTER_WIDTH = 6.5;

  /** Sending and statistics belong to no operator, and are grey. */
  private static final int GREY = 11;

  private final Svg svg = new Svg();
  private final double scale;

  private TimeLinePicture(double millis) {
    scale = (WIDTH - LEFT - RIGHT) / millis;
  }

  /** Draws spans that come in order of machine and then of start. */
  public static String draw(List<SpanReport> spans) {
    double millis = spans.stream().mapToDouble(SpanReport::endMillis).reduce(1, Math::max);
    TimeLinePicture picture = new TimeLinePicture(millis);
    Map<String, List<SpanReport>> byMachine =
        spans.stream()
            .collect(
                Collectors.groupingBy(
                    SpanReport::machine, LinkedHashMap::new, Collectors.toList()));
    int bottom = TOP;
    for (Map.Entry<String, List<SpanReport>> machine : byMachine.entrySet()) {
      bottom = picture.drawMachine(machine.getKey(), machine.getValue(), bottom) + GAP;
    }
    picture.drawAxis(millis, bottom);
    return picture.svg.finish(WIDTH, bottom + GAP, "Time line", TilingPicture.STYLES);
  }

  /** Spans that overlap get lanes of their own. Returns where the last lane ends below. */
  private int drawMachine(String name, List<SpanReport> spans, int top) {
    svg.text("end small", LEFT - 8, top + LANE - 6, Svg.shorten(name, 18));
    double[] free = new double[MOST_LANES];
    double[] painted = new double[MOST_LANES];
    int lanes = 1;
    for (SpanReport span : spans) {
      int lane = 0;
      while (lane < MOST_LANES - 1 && free[lane] > span.startMillis()) {
        lane++;
      }
      lanes = Math.max(lanes, lane + 1);
      free[lane] = Math.max(free[lane], span.endMillis());
      double left = LEFT + span.startMillis() * scale;
      double width = Math.max(1, (span.endMillis() - span.startMillis()) * scale);
      // A long recursion has far more spans than the picture has points.
      if (left + width >= painted[lane] + 1) {
        painted[lane] = left + width;
        drawSpan(span, left, top + lane * LANE, width);
      }
    }
    return top + lanes * LANE;
  }

  private void drawSpan(SpanReport span, double left, int top, double width) {
    String label = (span.id() == 0 ? "" : span.id() + " ") + span.name();
    svg.openGroup(
        Svg.colour(span.id() == 0 ? GREY : (span.id() - 1) % GREY),
        String.format(
            Locale.ROOT, "%s: %,.1f to %,.1f ms", label, span.startMillis(), span.endMillis()));
    svg.rectangle("span", left, top, width, LANE - 2);
    if (width > LETTER_WIDTH * label.length()) {
      svg.text("small", left + 3, top + LANE - 6, label);
    }
    svg.closeMachine();
  }

  private void drawAxis(double millis, int bottom) {
    double power = Math.pow(10, Math.floor(Math.log10(millis)));
    double step =
        Math.max(1, millis / power < 2 ? power / 5 : millis / power < 5 ? power / 2 : power);
    for (int tick = 0; tick * step <= millis; tick++) {
      double x = LEFT + tick * step * scale;
      svg.line("frame", x, TOP - 7, x, tick == 0 ? bottom : TOP - 2);
      svg.text(
          "middle quiet small", x, TOP - 11, String.format(Locale.ROOT, "%,.0f ms", tick * step));
    }
  }
}
