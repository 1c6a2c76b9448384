package io.hyperrect.shell.plan;

import static io.hyperrect.internal.model.Numbers.format;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A tiling as one SVG picture: the boxes, each machine's load against the bounds, and with more
 * than two cut dimensions a projection for each atom. It has no script and refers to nothing else.
 */
public final class TilingPicture {
  private static final int WIDTH = 960;
  private static final int MARGIN = 28;
  private static final int TOP = 100;
  private static final int MAIN_SIZE = 340;
  private static final int SMALL_SIZE = 190;
  private static final int MOST_PROJECTIONS = 24;

  /** Up to this many machines, pointing at one fades the others. */
  private static final int MOST_HIGHLIGHTED = 128;

  static final String STYLES =
      """
      .tiling text { font: 12px system-ui, "Segoe UI", Helvetica, Arial, sans-serif;
        fill: #1f2933; pointer-events: none }
      .tiling .title { font-size: 19px; font-weight: 600 }
      .tiling .heading { font-size: 13px; font-weight: 600 }
      .tiling .quiet { fill: #5f6b7a }
      .tiling .small { font-size: 11px }
      .tiling .axis { font-style: italic; font-size: 13px }
      .tiling .middle { text-anchor: middle }
      .tiling .end { text-anchor: end }
      .tiling .box { stroke: #fff; stroke-width: 1.2; stroke-linejoin: round }
      .tiling .layer { fill-opacity: .38; stroke: #1f2933; stroke-opacity: .55; stroke-width: .7 }
      .tiling .lit { fill: #fff; fill-opacity: .35 }
      .tiling .shaded { fill: #000; fill-opacity: .16 }
      .tiling .pale { fill-opacity: .4 }
      .tiling .frame { fill: none; stroke: #9aa5b1 }
      .tiling .bound { stroke: #1f2933; stroke-width: 1.2 }
      .tiling .dashed { stroke-dasharray: 4 3 }
      """;

  private TilingPicture() {}

  /** Draws the picture. */
  public static String draw(TiledQuery tiled, Loads loads) {
    return draw(tiled, loads, tiled.query().toString().replace("),", "), "));
  }

  /** Draws it under a title other than the query. */
  public static String draw(TiledQuery tiled, Loads loads, String title) {
    Svg svg = new Svg();
    svg.text("title", MARGIN, 38, Svg.shorten(title, 78));
    svg.text("quiet", MARGIN, 60, subtitle(tiled, loads));
    List<Integer> cut = tiled.cutDimensions();
    int chartLeft = MARGIN;
    int bottom = TOP;
    if (cut.size() <= 3) {
      svg.text(
          "heading", MARGIN, TOP - 4, cut.size() == 3 ? "The boxes, pulled apart" : "The boxes");
      if (cut.size() == 3) {
        new CubeView(svg, tiled, cut).draw(MARGIN, TOP + 8, MAIN_SIZE + 40);
      } else {
        new FlatView(svg, tiled, MARGIN + 20, TOP + 14, MAIN_SIZE).drawTiling(cut);
      }
      chartLeft += MAIN_SIZE + 70;
      bottom += MAIN_SIZE + 50;
    }
    svg.text("heading", chartLeft, TOP - 4, "Load on each machine");
    LoadChart chart = new LoadChart(svg, tiled, loads);
    bottom = Math.max(bottom, chart.draw(chartLeft, TOP + 14, WIDTH - MARGIN - chartLeft));
    if (cut.size() > 2) {
      bottom = drawProjections(svg, tiled, bottom + 26);
    }
    return svg.finish(WIDTH, bottom + 12, title, STYLES + highlights(tiled));
  }

  /** A small picture of the boxes alone. Beyond three cut dimensions it shows the first two. */
  public static String drawBoxes(TiledQuery tiled, String title) {
    Svg svg = new Svg();
    svg.text("heading", MARGIN, 26, Svg.shorten(title, 24));
    List<Integer> cut = tiled.cutDimensions();
    if (cut.size() == 3) {
      new CubeView(svg, tiled, cut).draw(8, 36, SMALL_SIZE + 30);
    } else if (cut.size() < 3) {
      new FlatView(svg, tiled, MARGIN, 38, SMALL_SIZE).drawTiling(cut);
    } else {
      new FlatView(svg, tiled, MARGIN, 38, SMALL_SIZE).drawProjection(cut);
    }
    return svg.finish(SMALL_SIZE + 50, SMALL_SIZE + 76, title, STYLES);
  }

  private static String subtitle(TiledQuery tiled, Loads loads) {
    return "Tiling: %s, on %d of %d machines. %s %s."
        .formatted(
            tiled.describeStrategy(),
            IntStream.range(0, tiled.machines().size())
                .filter(m -> isUsed(tiled, loads, m))
                .count(),
            tiled.machines().size(),
            loads.wereMeasured() ? "Measured load" : "Load",
            tiled.describeLoad(Collections.max(loads.shown())));
  }

  /** With heavy keys, a machine that has no box in this tiling may have one in another. */
  static boolean isUsed(TiledQuery tiled, Loads loads, int machine) {
    return tiled.tiling().box(machine) != null || loads.shown().get(machine) > 0;
  }

  private static int drawProjections(Svg svg, TiledQuery tiled, int top) {
    List<Double> sizes = tiled.problem().workload().sizes();
    List<Integer> atoms =
        IntStream.range(0, sizes.size())
            .boxed()
            .sorted(Comparator.comparing(sizes::get).reversed())
            .limit(MOST_PROJECTIONS)
            .sorted()
            .toList();
    String which =
        atoms.size() < sizes.size() ? "the " + atoms.size() + " largest atoms" : "each atom";
    svg.text("heading", MARGIN, top, "Projections on " + which);
    svg.text(
        "quiet", MARGIN, top + 18, "A row goes to every machine whose projection it falls in.");
    int columns = atoms.size() <= 3 || atoms.size() == 5 || atoms.size() == 6 ? 3 : 4;
    int cell = (WIDTH - 2 * MARGIN + 24) / columns;
    int rowHeight = cell + 24;
    for (int i = 0; i < atoms.size(); i++) {
      int atom = atoms.get(i);
      int x = MARGIN + 20 + cell * (i % columns);
      int y = top + 68 + rowHeight * (i / columns);
      svg.text("heading", x, y - 23, Svg.shorten(tiled.query().atom(atom), cell / 10));
      svg.text("quiet small", x, y - 8, caption(tiled, atom));
      new FlatView(svg, tiled, x, y, cell - 46).drawProjection(tiled.cutDimensions(atom));
    }
    return top + 24 + rowHeight * ((atoms.size() + columns - 1) / columns);
  }

  private static String caption(TiledQuery tiled, int atom) {
    List<Integer> dimensions = tiled.query().shape().atoms().get(atom);
    double copies =
        tiled.tiling().boxes().stream()
            .mapToDouble(box -> box == null ? 0 : box.share(dimensions))
            .sum();
    String size = format(tiled.problem().workload().sizes().get(atom));
    return "size " + size + ", sent " + format(copies, 3) + " times";
  }

  private static String highlights(TiledQuery tiled) {
    if (tiled.machines().size() > MOST_HIGHLIGHTED) {
      return "";
    }
    return tiled.usedMachines().stream()
        .map(m -> ".tiling:has(.m%d:hover) .m:not(.m%1$d)".formatted(m))
        .collect(Collectors.joining(",\n", "", " { opacity: .15 }\n"));
  }

  /** Starts a machine's shapes, with a tooltip that names it. */
  static void openMachine(Svg svg, TiledQuery tiled, int machine) {
    svg.openMachine(
        machine,
        "%s, weight %s: %s"
            .formatted(
                tiled.machines().get(machine).name(),
                format(tiled.machines().get(machine).weight()),
                tiled.describeBox(machine)));
  }
}
