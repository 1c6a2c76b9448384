package io.hyperrect.engine.key;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each distinct combination of several columns' values a code: 0, 1, 2 and so on.
 *
 * <p>It works a column at a time. Each row takes the code of its hash, and is then compared with
 * the combination that first had that hash. The rare row that differs tries again with another.
 */
public final class TupleDictionary {
  private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;
  private static final long COLLIDING_MASK = 0xFF;
  private static final Object NULL = new Object();

  private final List<KeyForm> forms;
  private final long mask;
  private final LongDictionary byHash = new LongDictionary(0, true);
  private final Words[] stored;

  /**
   * Canonical forms. One that is a long stands in {@code words}; for any other that is its hash,
   * and it stands in {@code objects}, which is empty until there is one.
   */
  private static final class Words {
    long[] words = {};
    @Nullable Object[] objects = {};

    @Nullable Object object(int row) {
      return objects.length == 0 ? null : objects[row];
    }
  }

  /** With {@code spread} false the hashes collide on purpose. */
  public TupleDictionary(List<KeyForm> forms, boolean spread) {
    this.forms = forms;
    this.mask = spread ? -1 : COLLIDING_MASK;
    this.stored = Stream.generate(Words::new).limit(forms.size()).toArray(Words[]::new);
  }

  public int size() {
    return byHash.size();
  }

  /**
   * The code of each row, whose combination is in its first columns.
   *
   * @param onNew hears, in the order of their codes, of the rows that bring a new combination
   */
  public int[] add(Batch rows, Consumer<Selection> onNew) {
    long[] hashes = new long[rows.rowCount()];
    Words[] columns = new Words[stored.length];
    for (int column = 0; column < columns.length; column++) {
      columns[column] = canonical(rows.column(column), forms.get(column));
      long[] words = columns[column].words;
      for (int row = 0; row < hashes.length; row++) {
        hashes[row] = (Long.rotateLeft(hashes[row], 31) ^ words[row]) * MULTIPLIER & mask;
      }
    }
    int[] codes = new int[hashes.length];
    for (Selection open = Selection.all(codes.length); open.count() > 0; ) {
      int firstCode = size();
      int[] fresh = new int[open.count() + 1];
      int found = 0;
      int[] hashCodes = byHash.addAll(hashes, 0);
      for (int i = 0; i < open.count(); i++) {
        int row = open.rows()[i];
        codes[row] = hashCodes[i];
        fresh[found] = row;
        found += codes[row] == firstCode + found ? 1 : 0;
      }
      if (found > 0) {
        Selection added = new Selection(fresh, found);
        Arrays.setAll(stored, column -> append(stored[column], firstCode, columns[column], added));
        onNew.accept(added);
      }
      open = mismatches(columns, open, codes, hashes);
      hashes = Arrays.copyOf(hashes, open.count());
    }
    return codes;
  }

  /** The rows that differ from their code's combination. Their next hashes move to the front. */
  private Selection mismatches(Words[] columns, Selection open, int[] codes, long[] hashes) {
    int[] rows = open.rows();
    long[] differences = new long[open.count()];
    for (int column = 0; column < columns.length; column++) {
      Words own = columns[column];
      Words known = stored[column];
      for (int i = 0; i < differences.length; i++) {
        differences[i] |= own.words[rows[i]] ^ known.words[codes[rows[i]]];
      }
      for (int i = 0;
          own.objects.length + known.objects.length > 0 && i < differences.length;
          i++) {
        differences[i] |= Objects.equals(own.object(rows[i]), known.object(codes[rows[i]])) ? 0 : 1;
      }
    }
    int count = 0;
    for (int i = 0; i < differences.length; i++) {
      if (differences[i] != 0) {
        hashes[count] = hashes[i] * MULTIPLIER + 1;
        rows[count++] = rows[i];
      }
    }
    return new Selection(rows, count);
  }

  private static Words append(Words known, int size, Words column, Selection rows) {
    if (known.words.length < size + rows.count()) {
      known.words = Arrays.copyOf(known.words, Math.max(size + rows.count(), 2 * size));
    }
    if (known.objects.length + column.objects.length > 0
        && known.objects.length < known.words.length) {
      known.objects = Arrays.copyOf(known.objects, known.words.length);
    }
    for (int i = 0; i < rows.count(); i++) {
      known.words[size + i] = column.words[rows.rows()[i]];
    }
    for (int i = 0; column.objects.length > 0 && i < rows.count(); i++) {
      known.objects[size + i] = column.objects[rows.rows()[i]];
    }
    return known;
  }

  private static Words canonical(Column column, KeyForm form) {
    Words result = new Words();
    long[] longs = form.longs(column);
    if (longs != null && column.nulls() == null) {
      result.words = longs;
      return result;
    }
    result.words = new long[column.size()];
    result.objects = new Object[column.size()];
    for (int row = 0; row < result.words.length; row++) {
      if (column.isNull(row)) {
        result.objects[row] = NULL;
      } else if (longs != null) {
        result.words[row] = longs[row];
      } else {
        Object key = form.canonical(requireNonNull(column.get(row)));
        result.words[row] = key instanceof Long number ? number : key.hashCode();
        result.objects[row] = key instanceof Long ? null : key;
      }
    }
    return result;
  }
}
