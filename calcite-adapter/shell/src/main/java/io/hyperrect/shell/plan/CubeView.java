package io.hyperrect.shell.plan;

import io.hyperrect.tiling.Box;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** A tiling of three cut dimensions as an exploded cube, seen from beyond its highest corner. */
final class CubeView {
  /** The factor by which the boxes' centres move away from the cube's. */
  private static final double SPREAD = 1.35;

  /** Where a unit step in each dimension goes in the picture, to the right and downwards. */
  private static final double[][] STEPS = {{-0.62, 0.36}, {0.9, 0.25}, {0, -0.92}};

  /** The direction that the steps map to no move at all. */
  private static final double[] TO_EYE = {0.9, 0.62, 0.52};

  /** A machine's box after the move, with the cube's centre at the origin. */
  private record Solid(int machine, double[] low, double[] high) {
    double centre(int axis) {
      return (low[axis] + high[axis]) / 2;
    }

    boolean holds(double[] point) {
      return IntStream.range(0, 3).allMatch(i -> low[i] <= point[i] && point[i] <= high[i]);
    }

    /** Whether the line from the point to the eye passes through this solid. */
    boolean hides(double[] point) {
      double enters = 0;
      double leaves = Double.MAX_VALUE;
      for (int axis = 0; axis < 3; axis++) {
        enters = Math.max(enters, (low[axis] - point[axis]) / TO_EYE[axis]);
        leaves = Math.min(leaves, (high[axis] - point[axis]) / TO_EYE[axis]);
      }
      return enters < leaves;
    }

    boolean mayHide(Solid other) {
      return high[0] > other.low[0] && high[1] > other.low[1] && high[2] > other.low[2];
    }
  }

  private final Svg svg;
  private final TiledQuery tiled;
  private final List<Integer> cut;
  private final List<Solid> solids = new ArrayList<>();
  private double scale;
  private double centreX;
  private double centreY;

  CubeView(Svg svg, TiledQuery tiled, List<Integer> cut) {
    this.svg = svg;
    this.tiled = tiled;
    this.cut = cut;
    for (int machine : tiled.usedMachines()) {
      Box box = Objects.requireNonNull(tiled.tiling().box(machine));
      Solid solid = new Solid(machine, new double[3], new double[3]);
      for (int axis = 0; axis < 3; axis++) {
        double half = box.side(cut.get(axis)) / 2;
        double centre = SPREAD * ((double) box.low(cut.get(axis)) / Box.SPACE + half - 0.5);
        solid.low()[axis] = centre - half;
        solid.high()[axis] = centre + half;
      }
      solids.add(solid);
    }
  }

  void draw(double left, double top, double size) {
    scale = size / (1.53 * SPREAD);
    centreX = left + size / 2;
    centreY = top + size / 2;
    boolean[] drawn = new boolean[solids.size()];
    for (int i = 0; i < drawn.length; i++) {
      drawFromBack(i, drawn);
    }
    double x = left + 30;
    double y = top + size - 20;
    for (int axis = 0; axis < 3; axis++) {
      double[] step = STEPS[axis];
      svg.line("frame", x, y, x + 26 * step[0], y + 26 * step[1]);
      String name = Svg.shorten(tiled.query().variables().get(cut.get(axis)), 14);
      svg.text(step[0] > 0 ? "axis" : "middle axis", x + 36 * step[0], y + 36 * step[1] + 4, name);
    }
  }

  private void drawFromBack(int index, boolean[] drawn) {
    if (drawn[index]) {
      return;
    }
    drawn[index] = true;
    Solid solid = solids.get(index);
    for (int other = 0; other < drawn.length; other++) {
      if (solid.mayHide(solids.get(other))) {
        drawFromBack(other, drawn);
      }
    }
    TilingPicture.openMachine(svg, tiled, solid.machine());
    for (int axis = 0; axis < 3; axis++) {
      svg.polygon("box", face(solid, axis));
    }
    svg.polygon("box shaded", face(solid, 1));
    svg.polygon("box lit", face(solid, 2));
    drawName(solid);
    svg.closeMachine();
  }

  /** Writes the name on the first face where it fits and is in full view. */
  private void drawName(Solid solid) {
    String name = Svg.shorten(tiled.machines().get(solid.machine()).name(), 12);
    for (int axis = 0; axis < 3; axis++) {
      int along = axis == 1 ? 0 : 1;
      int up = 3 - axis - along;
      double[] point = new double[3];
      point[axis] = solid.high()[axis];
      boolean visible = true;
      for (int corner = 0; corner < 4 && visible; corner++) {
        point[along] =
            solid.centre(along) + (corner % 2 - 0.5) * 8 * name.length() / scale / STEPS[along][0];
        point[up] = solid.centre(up) + (corner < 2 ? -7 : 7) / scale / STEPS[up][1];
        visible = solid.holds(point) && solids.stream().noneMatch(other -> other.hides(point));
      }
      if (visible) {
        point[along] = solid.centre(along);
        point[up] = solid.centre(up);
        svg.text("middle small", project(point)[0], project(point)[1] + 4, name);
        return;
      }
    }
  }

  /** The corners of the visible face across an axis, starting from the highest. */
  private double[][] face(Solid solid, int axis) {
    int one = (axis + 1) % 3;
    int other = (axis + 2) % 3;
    double[] point = solid.high().clone();
    double[][] corners = new double[4][];
    for (int corner = 0; corner < 4; corner++) {
      point[one] = corner == 1 || corner == 2 ? solid.low()[one] : solid.high()[one];
      point[other] = corner >= 2 ? solid.low()[other] : solid.high()[other];
      corners[corner] = project(point);
    }
    return corners;
  }

  private double[] project(double[] point) {
    double[] place = {centreX, centreY};
    for (int axis = 0; axis < 3; axis++) {
      place[0] += scale * point[axis] * STEPS[axis][0];
      place[1] += scale * point[axis] * STEPS[axis][1];
    }
    return place;
  }
}
