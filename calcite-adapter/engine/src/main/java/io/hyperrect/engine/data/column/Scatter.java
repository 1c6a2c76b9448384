package io.hyperrect.engine.data.column;

import java.util.function.ObjIntConsumer;

/** Sorts a batch's rows into numbered parts. */
public final class Scatter {
  /** The part of a row that is to be left out. */
  public static final int NOWHERE = -1;

  private Scatter() {}

  /** Hands over each part that has rows, with its number. Rows keep their order. */
  public static void split(
      Batch rows, int[] partOfRow, int partCount, ObjIntConsumer<Batch> consumer) {
    int[] counts = new int[partCount + 1];
    for (int part : partOfRow) {
      counts[part + 1]++;
    }
    int[][] members = new int[counts.length][];
    for (int part = 0; part < counts.length; part++) {
      members[part] = new int[counts[part]];
      counts[part] = 0;
    }
    for (int row = 0; row < partOfRow.length; row++) {
      int part = partOfRow[row] + 1;
      members[part][counts[part]++] = row;
    }
    for (int part = 1; part < counts.length; part++) {
      if (counts[part] > 0) {
        consumer.accept(rows.gather(members[part], counts[part]), part - 1);
      }
    }
  }
}
