package io.hyperrect.engine.machine;

/**
 * What reached a buffer.
 *
 * @param linkBytes those of the bytes that came from another machine
 * @param savedBytes how many more there would have been without bitmaps
 */
public record BufferMetrics(
    long rows, long bytes, long linkBytes, long savedBytes, long peakBytes, long spilledBytes) {
  public static final BufferMetrics NOTHING = new BufferMetrics(0, 0, 0, 0, 0, 0);

  public BufferMetrics plus(BufferMetrics other) {
    return new BufferMetrics(
        rows + other.rows,
        bytes + other.bytes,
        linkBytes + other.linkBytes,
        savedBytes + other.savedBytes,
        peakBytes + other.peakBytes,
        spilledBytes + other.spilledBytes);
  }
}
