package io.hyperrect.engine.data.bitmap;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;

/** The consecutive integers from {@code first} to {@code last}, both included. */
public record Span(long first, long last) {
  public Span {
    if (first > last) {
      throw new IllegalArgumentException("no integer lies from " + first + " to " + last);
    }
  }

  /** How many there are: exactly up to 2^53, and roughly beyond. */
  public double size() {
    long difference = last - first;
    return (difference < 0 ? (double) last - (double) first : (double) difference) + 1;
  }

  /** The least span that holds both. */
  public Span union(Span other) {
    return new Span(Math.min(first, other.first), Math.max(last, other.last));
  }

  public void write(FrameWriter out) {
    out.putLong(first);
    out.putLong(last);
  }

  public static Span read(FrameReader in) {
    long first = in.getLong();
    long last = in.getLong();
    if (first > last) {
      throw FrameReader.corrupt("a span ends before it starts");
    }
    return new Span(first, last);
  }
}
