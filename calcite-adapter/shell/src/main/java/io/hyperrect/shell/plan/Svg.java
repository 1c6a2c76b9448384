package io.hyperrect.shell.plan;

import com.google.common.xml.XmlEscapers;
import java.util.Locale;

/** A drawing in the making. Text is escaped here, so that no name can become markup. */
public final class Svg {
  private static final String[] COLOURS = {
    "#6fa8dc", "#f6a55f", "#7cc47f", "#e8817f", "#b39ddb", "#5fc7c0", "#e9cd5a", "#ee9fc6",
    "#b99a7c", "#a9c95c", "#8793dd", "#9fb1bd", "#8fd3f0", "#dd8f52", "#5fae92", "#cf86c9",
    "#c7b46a", "#f4b6a6"
  };

  private final StringBuilder body = new StringBuilder();

  Svg() {}

  /**
   * Text as the content of an XML or HTML element, without the control characters that XML cannot
   * hold.
   */
  public static String escape(String text) {
    return XmlEscapers.xmlContentEscaper().escape(text);
  }

  static String colour(int machine) {
    return COLOURS[machine % COLOURS.length];
  }

  /** The text, cut to this many characters. */
  static String shorten(String text, int most) {
    return text.codePointCount(0, text.length()) <= most
        ? text
        : text.substring(0, text.offsetByCodePoints(0, most - 1)) + "…";
  }

  /** Starts the shapes of one machine, which share its colour and its tooltip. */
  void openMachine(int machine, String tooltip) {
    add(
        "<g class=\"m m%d\" fill=\"%s\"><title>%s</title>",
        machine, colour(machine), escape(tooltip));
  }

  /** Starts shapes that share a colour and a tooltip, but are no machine's. */
  void openGroup(String colour, String tooltip) {
    add("<g fill=\"%s\"><title>%s</title>", colour, escape(tooltip));
  }

  void closeMachine() {
    body.append("</g>\n");
  }

  void rectangle(String style, double x, double y, double width, double height) {
    add(
        "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.2f\" height=\"%.2f\"/>",
        style, x, y, width, height);
  }

  void line(String style, double x1, double y1, double x2, double y2) {
    add(
        "<line class=\"%s\" x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\"/>",
        style, x1, y1, x2, y2);
  }

  void polygon(String style, double[]... corners) {
    add("<polygon class=\"%s\" points=\"", style);
    for (double[] corner : corners) {
      add("%.1f,%.1f ", corner[0], corner[1]);
    }
    body.append("\"/>");
  }

  void text(String style, double x, double y, String text) {
    add("<text class=\"%s\" x=\"%.1f\" y=\"%.1f\">%s</text>\n", style, x, y, escape(text));
  }

  /** Text that reads upwards, centred on the point. */
  void uprightText(String style, double x, double y, String text) {
    add(
        "<text class=\"middle %s\" transform=\"translate(%.1f %.1f) rotate(-90)\">%s</text>\n",
        style, x, y, escape(text));
  }

  String finish(int width, int height, String title, String styles) {
    return String.format(
        Locale.ROOT,
        """
        <svg xmlns="http://www.w3.org/2000/svg" class="tiling" role="img" \
        width="%d" height="%d" viewBox="0 0 %1$d %2$d">
        <title>%s</title>
        <style>
        %s</style>
        <rect width="100%%" height="100%%" fill="#fff"/>
        %s</svg>
        """,
        width,
        height,
        escape(title),
        styles,
        body);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void add(String format, Object... values) {
    body.append(String.format(Locale.ROOT, format, values));
  }
}
