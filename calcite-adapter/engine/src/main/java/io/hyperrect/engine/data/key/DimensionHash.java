package io.hyperrect.engine.data.key;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Cesu8;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextEntries;
import io.hyperrect.tiling.Box;
import java.util.List;

/**
 * The hash function of one dimension of the cube. It gives the same coordinates in every process,
 * and is independent of the other dimensions' and of the hash tables in a local join.
 */
public final class DimensionHash {
  private static final int COORDINATE_BITS = Integer.numberOfTrailingZeros(Box.SPACE);
  private static final int COLLIDING_BITS = 1;
  private static final long NULL_KEY = 0x5851F42D4C957F2DL;
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private final long salt;
  private final int mask;

  /** With {@code spread} false the function has two values, and so collides on purpose. */
  public DimensionHash(long seed, int dimension, boolean spread) {
    salt = mix(mix(seed) + (dimension + 1L) * GOLDEN_RATIO);
    mask = spread ? -1 : -1 << (COORDINATE_BITS - COLLIDING_BITS);
  }

  /** The coordinates of a variable's values. */
  public int[] ofValues(Column column, KeyForm form) {
    int[] coordinates = new int[column.size()];
    long[] keys = form.longs(column);
    if (column instanceof TextColumn text) {
      for (int row = 0; row < coordinates.length; row++) {
        int code = text.codes()[row];
        coordinates[row] =
            coordinate(code == TextEntries.NULL ? NULL_KEY : text.dictionary().hash(code));
      }
      return coordinates;
    } else if (keys != null && column.nulls() == null) {
      for (int row = 0; row < keys.length; row++) {
        coordinates[row] = coordinate(keys[row]);
      }
      return coordinates;
    }
    for (int row = 0; row < coordinates.length; row++) {
      long key;
      if (column.isNull(row)) {
        key = NULL_KEY;
      } else if (keys != null) {
        key = keys[row];
      } else {
        Object canonical = form.canonical(requireNonNull(column.get(row)));
        key = canonical instanceof Long number ? number : hash(canonical);
      }
      coordinates[row] = coordinate(key);
    }
    return coordinates;
  }

  /** The coordinates of a piece's rows along their atom's private dimension. */
  public int[] ofPositions(int piece, int from, int to) {
    int[] coordinates = new int[to - from];
    for (int row = from; row < to; row++) {
      coordinates[row - from] = coordinate(((long) piece << Integer.SIZE) + row);
    }
    return coordinates;
  }

  private static int hash(Object canonical) {
    if (canonical instanceof String text) {
      byte[] bytes = Cesu8.encode(text);
      return Cesu8.hash(bytes, 0, bytes.length);
    }
    return canonical.hashCode();
  }

  private int coordinate(long key) {
    return (int) (mix(key * GOLDEN_RATIO + salt) >>> (Long.SIZE - COORDINATE_BITS)) & mask;
  }

  /** The finaliser of SplitMix64: each bit of the input changes half the bits of the output. */
  private static long mix(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 31);
  }

  /** The sum of the coordinates of a batch's first columns, each along a dimension of its own. */
  public static int[] ofKeys(Batch rows, List<KeyForm> forms, long seed, boolean spread) {
    int[] sums = new int[rows.rowCount()];
    for (int key = 0; key < forms.size(); key++) {
      int[] hashes =
          new DimensionHash(seed, key, spread).ofValues(rows.column(key), forms.get(key));
      for (int row = 0; row < sums.length; row++) {
        sums[row] += hashes[row];
      }
    }
    return sums;
  }
}
