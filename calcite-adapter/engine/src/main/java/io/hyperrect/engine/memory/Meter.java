package io.hyperrect.engine.memory;

/** What one operator has taken of the memory and the disk. Any thread may use it. */
public final class Meter {
  private long heldBytes;
  private long peakBytes;
  private long spilledBytes;

  /** The most that it has held at once. */
  public synchronized long peakBytes() {
    return peakBytes;
  }

  public synchronized long spilledBytes() {
    return spilledBytes;
  }

  synchronized void hold(long change) {
    heldBytes += change;
    peakBytes = Math.max(peakBytes, heldBytes);
  }

  synchronized void spill(long bytes) {
    spilledBytes += bytes;
  }
}
