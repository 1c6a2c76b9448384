package io.hyperrect.model;

import io.hyperrect.internal.model.Numbers;
import java.util.List;

/** A continuous cost made of linear segments, as for a machine that slows once memory is full. */
record PiecewiseCost(List<Segment> segments) implements CostFunction {
  PiecewiseCost {
    segments = List.copyOf(segments);
    if (segments.isEmpty() || segments.get(0).from() != 0) {
      throw new IllegalArgumentException("the first segment must be from 0 bytes");
    }
    for (int i = 0; i < segments.size(); i++) {
      Segment segment = segments.get(i);
      WellBehaved.checkWeight(segment.weight());
      if (i > 0 && !(segment.from() > segments.get(i - 1).from())) {
        throw new IllegalArgumentException(
            "segment " + (i + 1) + " must start after segment " + i + " does");
      }
    }
  }

  @Override
  public double cost(double bytes) {
    double cost = 0;
    for (int i = 0; i < segments.size() && bytes > segments.get(i).from(); i++) {
      cost += (Math.min(bytes, end(i)) - segments.get(i).from()) / segments.get(i).weight();
    }
    return cost;
  }

  @Override
  public double capacity(double load) {
    double left = load;
    for (int i = 0; ; i++) {
      Segment segment = segments.get(i);
      double bytes = segment.from() + left * segment.weight();
      if (i == segments.size() - 1 || bytes <= end(i)) {
        return bytes;
      }
      left -= (end(i) - segment.from()) / segment.weight();
    }
  }

  private double end(int segment) {
    return segment + 1 < segments.size()
        ? segments.get(segment + 1).from()
        : Double.POSITIVE_INFINITY;
  }

  @Override
  public double weight() {
    return segments.get(0).weight();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder("x/").append(Numbers.format(weight()));
    for (Segment segment : segments.subList(1, segments.size())) {
      text.append(", x/").append(Numbers.format(segment.weight()));
      text.append(" past ").append(Numbers.format(segment.from()));
    }
    return text.toString();
  }
}
