package io.hyperrect.shell.plan;

import io.hyperrect.tiling.Box;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The boxes in a square: the first dimension runs to the right, and the second upwards. */
final class FlatView {
  private static final double LETTER_WIDTH = 7.5;
  private static final double LINE_HEIGHT = 13;

  /** A part of the picture. */
  private record Area(double x, double y, double width, double height) {
    boolean holds(Area other) {
      return x <= other.x
          && other.x + other.width <= x + width
          && y <= other.y
          && other.y + other.height <= y + height;
    }

    boolean meets(Area other) {
      return x < other.x + other.width
          && other.x < x + width
          && y < other.y + other.height
          && other.y < y + height;
    }
  }

  private final Svg svg;
  private final TiledQuery tiled;
  private final Area square;
  private final Map<Integer, Area> drawn = new LinkedHashMap<>();
  private final List<Area> labels = new ArrayList<>();

  FlatView(Svg svg, TiledQuery tiled, double left, double top, double size) {
    this.svg = svg;
    this.tiled = tiled;
    square = new Area(left, top, size, size);
  }

  /** Draws a tiling that cuts at most two dimensions, whose boxes therefore do not overlap. */
  void drawTiling(List<Integer> cut) {
    for (int machine : tiled.usedMachines()) {
      drawBox("box", machine, area(machine, cut));
    }
    drawNames();
    drawAxes(cut);
  }

  /** Draws the boxes' projections on an atom with these cut dimensions, or on the first two. */
  void drawProjection(List<Integer> cut) {
    List<Integer> used = tiled.usedMachines();
    double lane = square.height() / used.size();
    for (int i = 0; i < used.size(); i++) {
      Area area = area(used.get(i), cut);
      // Intervals on one line would hide each other, so each machine gets a lane.
      if (cut.size() < 2) {
        drawBox("lane", used.get(i), new Area(area.x(), area.y() + i * lane, area.width(), lane));
      } else {
        drawBox("layer", used.get(i), area);
      }
    }
    drawNames();
    drawAxes(cut);
  }

  private Area area(int machine, List<Integer> cut) {
    Box box = Objects.requireNonNull(tiled.tiling().box(machine));
    double size = square.width();
    double left = cut.isEmpty() ? 0 : size * box.low(cut.get(0)) / Box.SPACE;
    double width = cut.isEmpty() ? size : size * box.side(cut.get(0));
    double top = cut.size() < 2 ? 0 : size - size * box.high(cut.get(1)) / Box.SPACE;
    double height = cut.size() < 2 ? size : size * box.side(cut.get(1));
    return new Area(square.x() + left, square.y() + top, width, height);
  }

  private void drawBox(String style, int machine, Area area) {
    TilingPicture.openMachine(svg, tiled, machine);
    svg.rectangle(style, area.x(), area.y(), area.width(), area.height());
    svg.closeMachine();
    drawn.put(machine, area);
  }

  /** Names the boxes that have room, above all of them so that no layer dims a name. */
  private void drawNames() {
    drawn.forEach(
        (machine, area) -> {
          TilingPicture.openMachine(svg, tiled, machine);
          drawName(Svg.shorten(tiled.machines().get(machine).name(), 12), area);
          svg.closeMachine();
        });
  }

  private void drawName(String name, Area area) {
    double length = LETTER_WIDTH * name.length();
    double x = area.x() + area.width() / 2;
    double middle = area.y() + area.height() / 2;
    // Where projections overlap, a name moves up or down to a free place inside its box.
    for (int lines : new int[] {0, 1, -1, 2, -2}) {
      double y = middle + lines * LINE_HEIGHT;
      if (claim(new Area(x - length / 2, y - LINE_HEIGHT / 2, length, LINE_HEIGHT - 1), area)) {
        svg.text("middle small", x, y + 4, name);
        return;
      }
    }
    if (claim(new Area(x - LINE_HEIGHT / 2, middle - length / 2, LINE_HEIGHT, length), area)) {
      svg.uprightText("small", x + 4, middle, name);
    }
  }

  private boolean claim(Area label, Area box) {
    return box.holds(label) && labels.stream().noneMatch(label::meets) && labels.add(label);
  }

  private void drawAxes(List<Integer> cut) {
    double size = square.width();
    double below = square.y() + size + 15;
    svg.rectangle("frame", square.x(), square.y(), size, size);
    if (cut.isEmpty()) {
      svg.text("middle quiet small", square.x() + size / 2, below, "not cut");
      return;
    }
    svg.text("quiet small", square.x(), below, "0");
    svg.text("end quiet small", square.x() + size, below, "1");
    String hidden = cut.size() > 2 ? " (" + (cut.size() - 2) + " more cut)" : "";
    svg.text("middle axis", square.x() + size / 2, below, name(cut.get(0)) + hidden);
    if (cut.size() > 1) {
      svg.uprightText("axis", square.x() - 8, square.y() + size / 2, name(cut.get(1)));
      svg.text("end quiet small", square.x() - 5, square.y() + 9, "1");
    }
  }

  private String name(int dimension) {
    return Svg.shorten(tiled.query().variables().get(dimension), 20);
  }
}
