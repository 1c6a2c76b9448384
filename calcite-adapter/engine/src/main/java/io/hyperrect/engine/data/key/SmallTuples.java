package io.hyperrect.engine.data.key;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.TextColumn;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the codes of combinations of a few small values, such as flags and categories, in an
 * array that the values index. Rows that bring nothing new then need no hashing.
 */
final class SmallTuples {
  private static final int PLACE_BITS = 12;

  /** Fewer rows are hashed sooner than the array is made. */
  private static final int LEAST_ROWS = 256;

  /** By place, a code plus one. */
  private int[] known = {};

  private List<Object> layout = List.of();
  private boolean outgrown;

  /** Each row's place, or null if the values are not small, as they will then hardly be again. */
  int @Nullable [] places(Batch rows, TextKeys[] texts) {
    if (outgrown || rows.rowCount() < LEAST_ROWS || texts.length == 0) {
      return null;
    }
    int width = PLACE_BITS / texts.length;
    int[] places = new int[rows.rowCount()];
    List<Object> kinds = new ArrayList<>();
    for (int key = 0; key < texts.length; key++) {
      Column column = rows.column(key);
      int[] values = null;
      if (column instanceof TextColumn text && text.dictionary().size() <= 1 << width) {
        values = texts[key].borrow(text);
      } else if (column instanceof IntColumn ints && ints.nulls() == null) {
        values = ints.values();
      }
      outgrown = values == null || append(places, values, width) >>> width != 0;
      if (outgrown) {
        return null;
      }
      kinds.add(column.encoding());
    }
    if (!kinds.equals(layout)) {
      layout = kinds;
      known = new int[1 << PLACE_BITS];
    }
    return places;
  }

  /** The codes of some places, or null unless all are known. */
  int @Nullable [] find(int[] places) {
    int[] codes = new int[places.length];
    int signs = 0;
    for (int row = 0; row < codes.length; row++) {
      codes[row] = known[places[row]] - 1;
      signs |= codes[row];
    }
    return signs < 0 ? null : codes;
  }

  void put(int[] places, int[] codes) {
    for (int row = 0; row < places.length; row++) {
      known[places[row]] = codes[row] + 1;
    }
  }

  /** Returns all the bits that the values have. */
  private static int append(int[] places, int[] values, int width) {
    int bits = 0;
    for (int row = 0; row < places.length; row++) {
      places[row] = places[row] << width | values[row];
      bits |= values[row];
    }
    return bits;
  }
}
