package io.hyperrect.engine.data.key;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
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

  /** The upper half of the words for NULL and for texts, whose numbers are in the lower. */
  private static final long RESERVED = 0xA7C15F39L << Integer.SIZE;

  /** Marks the rare long that has that upper half too. */
  private static final Object NUMBER = new Object();

  private final List<KeyForm> forms;
  private final long mask;
  private final LongDictionary byHash = new LongDictionary(0, true);
  private final Words[] stored;
  private final TextKeys[] texts;
  private final SmallTuples small = new SmallTuples();
  private final boolean[] isText;

  /** The bits of a hash that each column has to itself, if its word fits in them. */
  private final int width;

  /** Whether all words so far have fitted, so that no two combinations have one hash. */
  private boolean packed;

  /**
   * Canonical forms. A long, a text and NULL stand in {@code words}; for any other that is its
   * hash, and it stands in {@code objects}, which is empty until there is one.
   */
  private static final class Words {
    long[] words = {};
    @Nullable Object[] objects = {};

    @Nullable Object object(int row) {
      return objects.length == 0 ? null : objects[row];
    }

    void setObject(int row, Object value) {
      objects = objects.length == 0 ? new Object[words.length] : objects;
      objects[row] = value;
    }
  }

  /** With {@code spread} false the hashes collide on purpose. */
  public TupleDictionary(List<KeyForm> forms, boolean spread) {
    this.forms = forms;
    this.isText = new boolean[forms.size()];
    this.mask = spread ? -1 : COLLIDING_MASK;
    this.width = Math.max(1, Long.SIZE / Math.max(2, forms.size()));
    this.packed = spread && forms.size() <= Long.SIZE;
    this.stored = Stream.generate(Words::new).limit(forms.size()).toArray(Words[]::new);
    this.texts = Stream.generate(TextKeys::new).limit(forms.size()).toArray(TextKeys[]::new);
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
    int[] places = small.places(rows, texts);
    int[] codes = places == null ? null : small.find(places);
    if (codes == null) {
      codes = addByHash(rows, onNew);
      if (places != null) {
        small.put(places, codes);
      }
    }
    return codes;
  }

  private int[] addByHash(Batch rows, Consumer<Selection> onNew) {
    long[] hashes = new long[rows.rowCount()];
    Words[] columns = new Words[stored.length];
    for (int column = 0; column < columns.length; column++) {
      columns[column] = canonical(rows.column(column), forms.get(column), texts[column]);
      boolean text = rows.column(column) instanceof TextColumn;
      // A text's number is packed as that integer would be, so the two must not mix.
      packed &= size() == 0 || text == isText[column];
      isText[column] = text;
      hash(columns[column], text ? RESERVED : 0, hashes);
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
      if (packed) {
        break;
      }
      open = mismatches(columns, open, codes, hashes);
      hashes = Arrays.copyOf(hashes, open.count());
    }
    return codes;
  }

  /** A word has the same hash whatever the {@code tag} is that most words are expected to have. */
  private void hash(Words column, long tag, long[] hashes) {
    long[] words = column.words;
    long bits = 0;
    for (long word : words) {
      bits |= word ^ tag;
    }
    if (bits >>> width == 0) {
      for (int row = 0; row < hashes.length; row++) {
        hashes[row] = (Long.rotateLeft(hashes[row], width) ^ words[row] ^ tag) & mask;
      }
    } else {
      for (int row = 0; row < hashes.length; row++) {
        long untagged = words[row] ^ RESERVED;
        long word = untagged >>> Integer.SIZE == 0 ? untagged : words[row];
        long mixed = word * MULTIPLIER;
        long part = word >>> width == 0 ? word : (mixed ^ (mixed >>> 29)) * MULTIPLIER;
        hashes[row] = (Long.rotateLeft(hashes[row], width) ^ part) & mask;
      }
    }
    packed &= bits >>> width == 0 && column.objects.length == 0;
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

  private static Words canonical(Column column, KeyForm form, TextKeys texts) {
    Words result = new Words();
    if (column instanceof TextColumn text) {
      int[] numbers = texts.borrow(text);
      result.words = new long[numbers.length];
      for (int row = 0; row < numbers.length; row++) {
        result.words[row] = RESERVED + numbers[row];
      }
      return result;
    }
    long[] longs = form.longs(column);
    if (longs != null && !anyReserved(longs)) {
      boolean[] nulls = column.nulls();
      result.words = nulls == null ? longs : longs.clone();
      for (int row = 0; nulls != null && row < nulls.length; row++) {
        result.words[row] = nulls[row] ? RESERVED : longs[row];
      }
      return result;
    }
    result.words = new long[column.size()];
    for (int row = 0; row < result.words.length; row++) {
      Object key = column.isNull(row) ? null : form.canonical(requireNonNull(column.get(row)));
      if (key == null) {
        result.words[row] = RESERVED;
      } else if (key instanceof String text) {
        result.words[row] = RESERVED + texts.add(text);
      } else if (key instanceof Long number) {
        result.words[row] = number;
        if ((number ^ RESERVED) >>> Integer.SIZE == 0) {
          result.setObject(row, NUMBER);
        }
      } else {
        result.words[row] = key.hashCode();
        result.setObject(row, key);
      }
    }
    return result;
  }

  private static boolean anyReserved(long[] words) {
    long signs = 0;
    for (long word : words) {
      signs |= ((word ^ RESERVED) >>> Integer.SIZE) - 1;
    }
    return signs < 0;
  }
}
