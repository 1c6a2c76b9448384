package io.hyperrect.engine.data.column;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Keeps something that is computed for all entries of a dictionary, for the few dictionaries that
 * were seen last. It is computed only once rows have outnumbered the entries, so that it never
 * costs much more than working row by row would have. Any thread may use it.
 */
public final class DictionaryCache<T> {
  private static final int SLOTS = 8;
  private static final int ROWS_PER_ENTRY = 2;
  private static final int MAX_ENTRIES = 1 << 18;

  private final Function<TextDictionary, @Nullable T> compute;
  private final AtomicReferenceArray<@Nullable Slot<T>> slots = new AtomicReferenceArray<>(SLOTS);

  private static final class Slot<T> {
    final long id;
    long rows;
    boolean computed;
    @Nullable T value;

    Slot(long id) {
      this.id = id;
    }
  }

  /** The function may give null for a dictionary that has to be worked on row by row. */
  public DictionaryCache(Function<TextDictionary, @Nullable T> compute) {
    this.compute = compute;
  }

  /** The value for a column's dictionary, or null if its rows are to be taken one by one. */
  public @Nullable T get(TextColumn column) {
    TextDictionary dictionary = column.dictionary();
    if (dictionary.size() > MAX_ENTRIES) {
      return null;
    }
    int index = (int) (dictionary.id() % SLOTS);
    Slot<T> slot = slots.get(index);
    if (slot == null || slot.id != dictionary.id()) {
      slot = new Slot<>(dictionary.id());
      slots.set(index, slot);
    }
    synchronized (slot) {
      slot.rows += column.size();
      if (!slot.computed && slot.rows >= (long) ROWS_PER_ENTRY * dictionary.size()) {
        slot.computed = true;
        slot.value = compute.apply(dictionary);
      }
      return slot.value;
    }
  }
}
