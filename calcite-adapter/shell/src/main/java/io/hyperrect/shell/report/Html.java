package io.hyperrect.shell.report;

import io.hyperrect.shell.plan.Svg;
import java.util.List;

/** The body of a page in the making. Text is escaped here, so that no value can become markup. */
final class Html {
  private final StringBuilder body = new StringBuilder();

  /** An element that holds only text. */
  Html element(String tag, String text) {
    body.append("<%s>%s</%1$s>".formatted(tag, Svg.escape(text))).append('\n');
    return this;
  }

  /** A picture that {@link TilingPicture} drew, and so has escaped. */
  Html picture(String svg) {
    body.append(svg);
    return this;
  }

  /**
   * A table under a row of headings.
   *
   * @param alignments for each column {@code l}, {@code r}, or {@code w} for long text that wraps
   */
  Html table(String alignments, List<String> headings, List<List<String>> rows) {
    body.append("<div class=\"table\"><table>\n<thead>");
    row("th", alignments, headings);
    body.append("</thead>\n");
    rows.forEach(cells -> row("td", alignments, cells));
    body.append("</table></div>\n");
    return this;
  }

  private void row(String tag, String alignments, List<String> cells) {
    body.append("<tr>");
    for (int column = 0; column < cells.size(); column++) {
      body.append(
          "<%s class=\"%c\">%s</%1$s>"
              .formatted(tag, alignments.charAt(column), Svg.escape(cells.get(column))));
    }
    body.append("</tr>\n");
  }

  /** The whole page. It has no script, and may load nothing. */
  String page(String title) {
    return """
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>%s</title>
        <style>
        body { font: 14px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #1f2933;
          background: #fff; max-width: 1040px; margin: 2em auto; padding: 0 1em }
        h1 { font-size: 24px }
        h2 { font-size: 19px; margin-top: 2em; padding-top: 1em; border-top: 1px solid #d9dee4 }
        h3 { font-size: 15px; margin: 1.8em 0 .3em }
        p { color: #52606d; margin: .3em 0 .6em }
        pre { background: #f4f6f8; padding: .8em 1em; white-space: pre-wrap; overflow-wrap: anywhere }
        svg { max-width: 100%%; height: auto; vertical-align: top }
        .table { overflow-x: auto }
        table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
        th, td { padding: .25em .7em; border-bottom: 1px solid #e4e8ec; text-align: left; vertical-align: top }
        th { color: #52606d; font-weight: 600; vertical-align: bottom }
        td.l, td.r { white-space: nowrap }
        .r { text-align: right }
        .w { white-space: pre-line }
        </style>
        </head>
        <body>
        %s</body>
        </html>
        """
        .formatted(Svg.escape(title), body);
  }
}
