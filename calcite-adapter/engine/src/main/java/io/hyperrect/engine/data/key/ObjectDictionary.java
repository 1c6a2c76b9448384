package io.hyperrect.engine.data.key;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A hash table from objects to codes. Unlike a {@code HashMap} it boxes nothing, and a probe looks
 * at no object before its hash has matched.
 */
final class ObjectDictionary {
  private static final int MULTIPLIER = 0x9E3779B9;

  /** Further keys of one hash go to a {@code HashMap}, which keeps them in a tree. */
  private static final int MAX_SAME_HASH = 8;

  /** A hash in the upper half, and the place in {@link #keys} plus one in the lower. */
  private long[] slots = new long[16];

  private @Nullable Object[] keys = new Object[8];
  private int[] codes = new int[8];
  private int size;
  private final Map<Object, Integer> colliding = new HashMap<>();

  int find(Object key) {
    int slot = slotOf(key, key.hashCode());
    if (slot < 0) {
      return colliding.getOrDefault(key, LongDictionary.MISSING);
    }
    return slots[slot] == 0 ? LongDictionary.MISSING : codes[(int) slots[slot] - 1];
  }

  /** The key's code. A new key gets {@code newCode}. */
  int add(Object key, int newCode) {
    int hash = key.hashCode();
    int slot = slotOf(key, hash);
    if (slot < 0) {
      return colliding.computeIfAbsent(key, unused -> newCode);
    } else if (slots[slot] != 0) {
      return codes[(int) slots[slot] - 1];
    }
    keys[size] = key;
    codes[size++] = newCode;
    slots[slot] = LongDictionary.pair(hash, size);
    if (size == keys.length) {
      grow();
    }
    return newCode;
  }

  /** Where the key is, or the empty slot where it belongs, or -1 if its hash has too many keys. */
  private int slotOf(Object key, int hash) {
    int others = 0;
    int slot = home(hash);
    for (; slots[slot] != 0; slot = (slot + 1) & (slots.length - 1)) {
      if ((int) (slots[slot] >> Integer.SIZE) == hash) {
        if (key.equals(keys[(int) slots[slot] - 1])) {
          return slot;
        }
        others++;
      }
    }
    return others < MAX_SAME_HASH ? slot : -1;
  }

  private int home(int hash) {
    return (hash * MULTIPLIER) >>> (Integer.numberOfLeadingZeros(slots.length) + 1);
  }

  private void grow() {
    long[] old = slots;
    slots = new long[Math.multiplyExact(old.length, 2)];
    keys = Arrays.copyOf(keys, old.length);
    codes = Arrays.copyOf(codes, old.length);
    for (long entry : old) {
      if (entry != 0) {
        int slot = home((int) (entry >> Integer.SIZE));
        while (slots[slot] != 0) {
          slot = (slot + 1) & (slots.length - 1);
        }
        slots[slot] = entry;
      }
    }
  }
}
