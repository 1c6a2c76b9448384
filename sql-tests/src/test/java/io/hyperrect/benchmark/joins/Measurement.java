package io.hyperrect.benchmark.joins;

/**
 * How one engine did on one case. The times are medians.
 *
 * @param millis from the SQL text to the last row; for an unfinished query, the time limit
 * @param planningMillis the part of that which {@code prepareStatement} took
 * @param peakBytes the most memory held above that of the idle engine, or -1 if not measured
 * @param answer a digest of the rows, or null if the query failed or did not finish
 */
record Measurement(double millis, double planningMillis, long peakBytes, String answer) {
  static final String PREFIX = "measured ";

  static Measurement parse(String line) {
    String[] parts = line.substring(PREFIX.length()).split(" ");
    return new Measurement(
        Double.parseDouble(parts[0]),
        Double.parseDouble(parts[1]),
        Long.parseLong(parts[2]),
        parts[3].equals("null") ? null : parts[3]);
  }

  boolean finished() {
    return answer != null;
  }

  String line() {
    return PREFIX + millis + " " + planningMillis + " " + peakBytes + " " + answer;
  }
}
