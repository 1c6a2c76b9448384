package io.hyperrect.engine.data.key;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.TextColumn;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class DictionariesTest {
  /** Runs that climb, fall and jump, also at the ends of the longs, move keys to and fro. */
  @Property(tries = 300, seed = "1")
  void longsGetTheCodesThatAMapGives(@ForAll long seed, @ForAll @IntRange(max = 12) int stride) {
    Random random = new Random(seed);
    LongDictionary dictionary = new LongDictionary(random.nextInt(3) * 40, true);
    Map<Long, Integer> expected = new HashMap<>();
    long[] origins = {0, -500, Long.MAX_VALUE - 300, Long.MIN_VALUE, random.nextLong()};
    long key = origins[random.nextInt(origins.length)];
    int direction = 1;
    for (int i = 0; i < 3000; i++) {
      direction = random.nextInt(300) == 0 ? -direction : direction;
      key = random.nextInt(1500) == 0 ? origins[random.nextInt(origins.length)] : key;
      key += direction * (random.nextInt(stride + 2) - 1);
      assertThat(dictionary.find(key + 1))
          .isEqualTo(expected.getOrDefault(key + 1, LongDictionary.MISSING));
      expected.putIfAbsent(key, expected.size());
      assertThat(dictionary.add(key)).isEqualTo(expected.get(key));
    }
    assertThat(expected)
        .hasSize(dictionary.size())
        .allSatisfy((each, code) -> assertThat(dictionary.find(each)).isEqualTo(code));
  }

  /** Strings made of "Aa" and "BB" all have one hash code. */
  @Property(tries = 20, seed = "3")
  void objectsGetTheCodesThatAMapGives(@ForAll long seed) {
    Random random = new Random(seed);
    ObjectDictionary dictionary = new ObjectDictionary();
    Map<String, Integer> expected = new HashMap<>();
    for (int i = 0; i < 2000; i++) {
      String key =
          random
              .ints(5, 0, 3)
              .mapToObj(List.of("Aa", "BB", "c")::get)
              .collect(Collectors.joining());
      assertThat(dictionary.find(key))
          .isEqualTo(expected.getOrDefault(key, LongDictionary.MISSING));
      int code = dictionary.add(key, expected.size());
      expected.putIfAbsent(key, expected.size());
      assertThat(code).isEqualTo(expected.get(key));
    }
  }

  /** "Aa" and "BB" have one hash code, and one decimal comes now as a long and now as an object. */
  @Property(tries = 60, seed = "2")
  void combinationsShareACodeExactlyWhenTheyAreEqual(@ForAll long seed, @ForAll boolean spread) {
    Random random = new Random(seed);
    TupleDictionary dictionary =
        new TupleDictionary(List.of(new KeyForm(1), new KeyForm(0)), spread);
    List<String> texts = Arrays.asList("Aa", "BB", "", null);
    Map<List<Object>, Integer> codes = new HashMap<>();
    List<List<Object>> announced = new ArrayList<>();
    for (int batch = 0; batch < 6; batch++) {
      long[] tenths = random.longs(200, 0, 150).toArray();
      Column numbers =
          random.nextBoolean()
              ? LongColumn.decimal(1, tenths, null)
              : new ObjectColumn(
                  Arrays.stream(tenths).mapToObj(n -> BigDecimal.valueOf(n * 10, 2)).toArray());
      Column strings =
          new ObjectColumn(random.ints(200, 0, texts.size()).mapToObj(texts::get).toArray());
      Column words = random.nextBoolean() ? strings : TextColumn.of(strings);
      IntFunction<List<Object>> key = row -> Arrays.asList(tenths[row], words.get(row));
      int[] found =
          dictionary.add(
              new Batch(200, List.of(numbers, words)),
              added ->
                  Arrays.stream(added.rows(), 0, added.count())
                      .mapToObj(key)
                      .forEach(announced::add));
      for (int row = 0; row < found.length; row++) {
        assertThat(announced.get(found[row])).isEqualTo(key.apply(row));
        codes.put(key.apply(row), found[row]);
      }
    }
    assertThat(announced).hasSize(dictionary.size()).hasSameSizeAs(codes.keySet());
  }
}
