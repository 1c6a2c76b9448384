package io.hyperrect.tiling;

/** The second half of routing: from each row's interval on each axis to each box's rows. */
interface Delivery {
  /** For each box, its rows in ascending order. May overwrite the intervals. */
  int[][] deliver(int[][] intervals, int rowCount);
}
