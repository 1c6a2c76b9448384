package io.hyperrect.engine.data.column;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Values of up to 32 bits: BOOLEAN, BYTE, SHORT or INT. */
public final class IntColumn extends Column {
  private final int[] values;

  public IntColumn(Encoding encoding, int[] values, boolean @Nullable [] nulls) {
    super(encoding, nulls);
    this.values = values;
  }

  public int[] values() {
    return values;
  }

  @Override
  public int size() {
    return values.length;
  }

  @Override
  public @Nullable Object get(int row) {
    if (isNull(row)) {
      return null;
    }
    int value = values[row];
    return switch (encoding()) {
      case BOOLEAN -> Boolean.valueOf(value != 0);
      case BYTE -> Byte.valueOf((byte) value);
      case SHORT -> Short.valueOf((short) value);
      default -> Integer.valueOf(value);
    };
  }

  @Override
  public IntColumn gather(int[] rows, int count) {
    int[] gathered = new int[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = values[rows[i]];
    }
    return new IntColumn(encoding(), gathered, gatherNulls(rows, count));
  }

  @Override
  public IntColumn slice(int from, int to) {
    return new IntColumn(encoding(), Arrays.copyOfRange(values, from, to), sliceNulls(from, to));
  }
}
