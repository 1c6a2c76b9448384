package io.hyperrect.engine.data.column;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.LongDictionary;
import io.hyperrect.engine.data.key.ValueDictionary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Holds text columns to Java's strings. */
class TextColumnTest {
  /** U+FFFF sorts after an emoji in UTF-16, and before it in UTF-8. */
  private static final List<String> PIECES =
      List.of("a", "b", "\0", "é", "\uffff", "😀", "\ud83d", "a long common prefix ");

  @Property(tries = 40, seed = "1")
  void slicesGathersConcatenationsAndFramesKeepTheValues(@ForAll long seed) {
    Random random = new Random(seed);
    List<Column> parts = new ArrayList<>();
    List<Object> expected = new ArrayList<>();
    Column source = column(random);
    for (int part = 0; part < 6; part++) {
      source = random.nextBoolean() ? source : column(random);
      List<Object> values = values(source);
      int from = random.nextInt(source.size());
      int[] rows = random.ints(random.nextInt(2 * source.size()), 0, source.size()).toArray();
      if (random.nextBoolean()) {
        parts.add(source.slice(from, source.size()));
        expected.addAll(values.subList(from, source.size()));
      } else {
        parts.add(source.gather(rows, rows.length));
        Arrays.stream(rows).mapToObj(values::get).forEach(expected::add);
      }
    }
    Column all = Column.concat(parts);
    assertThat(values(all)).isEqualTo(expected);
    Batch decoded = BatchCodec.decode(BatchCodec.encode(new Batch(all.size(), List.of(all))));
    assertThat(values(decoded.column(0))).isEqualTo(expected);
  }

  @Property(tries = 40, seed = "2")
  void ranksAndComparisonsFollowUtf16Units(@ForAll long seed) {
    Random random = new Random(seed);
    TextColumn column = TextColumn.of(Column.concat(List.of(column(random), column(random))));
    Comparator<String> order = Comparator.nullsFirst(Comparator.naturalOrder());
    List<Integer> sorted =
        IntStream.range(0, column.size())
            .boxed()
            .sorted(Comparator.comparing(column::get, order))
            .toList();
    int[] ranks = column.ranks();
    for (int i = 1; i < sorted.size(); i++) {
      int row = sorted.get(i);
      int before = sorted.get(i - 1);
      int step = Integer.signum(order.compare(column.get(row), column.get(before)));
      assertThat(ranks[row] - ranks[before]).isEqualTo(step);
      if (!column.isNull(before)) {
        assertThat(Integer.signum(column.compare(row, column, before))).isEqualTo(step);
      }
    }
  }

  @Property(tries = 30, seed = "3")
  void bothFormsOfTextHaveTheSameCodesAndCoordinates(@ForAll long seed) {
    Random random = new Random(seed);
    KeyForm form = new KeyForm(0);
    ValueDictionary dictionary = new ValueDictionary(form, 0, true);
    DimensionHash hash = new DimensionHash(seed, 0, true);
    Map<Object, Integer> codes = new HashMap<>();
    for (int batch = 0; batch < 4; batch++) {
      Column column = column(random);
      List<Object> values = values(column);
      assertThat(hash.ofValues(column, form))
          .isEqualTo(hash.ofValues(new ObjectColumn(values.toArray()), form));
      for (int again = 0; again < 3; again++) {
        assertThat(dictionary.find(column))
            .isEqualTo(
                values.stream()
                    .mapToInt(value -> codes.getOrDefault(value, LongDictionary.MISSING))
                    .toArray());
        if (again == 1) {
          values.forEach(value -> codes.putIfAbsent(value, codes.size()));
          assertThat(dictionary.add(column))
              .isEqualTo(values.stream().mapToInt(codes::get).toArray());
        }
      }
    }
  }

  @Property(tries = 3000, seed = "4")
  void anyBytesReadAsJavaReadsUtf8(@ForAll long seed) {
    Random random = new Random(seed);
    byte[] bytes = text(random, 6).getBytes(UTF_8);
    if (bytes.length > 0 && random.nextBoolean()) {
      bytes[random.nextInt(bytes.length)] = (byte) (0x80 + 0x10 * random.nextInt(8));
    }
    TextBuilder builder = new TextBuilder();
    int code = builder.addUtf8(bytes, 0, bytes.length);
    String expected = new String(bytes, UTF_8);
    assertThat(builder.add(expected)).isEqualTo(code);
    assertThat(builder.column(new int[] {code}).get(0)).isEqualTo(expected);
  }

  @Property(tries = 2000, seed = "5")
  void searchesAndLengthsCountUnits(@ForAll long seed) {
    Random random = new Random(seed);
    String text = text(random, 12);
    String part = text(random, 2);
    byte[] bytes = Cesu8.encode(text);
    byte[] wanted = Cesu8.encode(part);
    int found = Cesu8.indexOf(bytes, 0, bytes.length, wanted, 0, wanted.length);
    assertThat(found < 0 ? -1 : Cesu8.length(bytes, 0, found)).isEqualTo(text.indexOf(part));
  }

  @Example
  void aFewRowsKeepALargeDictionaryOnlyWhileSomeonePaysForIt() {
    TextColumn large =
        TextColumn.of(new ObjectColumn(IntStream.range(0, 9999).mapToObj(i -> "t" + i).toArray()));
    int[] rows = {7, 7, 8};
    assertThat(large.gather(rows, 3).dictionary().size()).isEqualTo(3);
    large.paid(true);
    assertThat(large.gather(rows, 3).dictionary()).isSameAs(large.dictionary());
    assertThat(large.gather(rows, 3).compact().dictionary().size()).isEqualTo(3);
  }

  /** A few or many distinct texts, as objects or packed, and now and then longer than a page. */
  private static Column column(Random random) {
    int pieces = random.nextBoolean() ? 2 : 14;
    Object[] values = new Object[1 + random.nextInt(random.nextInt(6) == 0 ? 5000 : 300)];
    for (int row = 0; row < values.length; row++) {
      values[row] = random.nextInt(20) == 0 ? null : text(random, pieces);
    }
    if (random.nextInt(8) == 0) {
      values[random.nextInt(values.length)] = "long".repeat(random.nextInt(100_000));
    }
    Column strings = new ObjectColumn(values);
    return switch (random.nextInt(4)) {
      case 0 -> strings;
      case 1 -> withRepeats(values);
      default -> TextColumn.of(strings);
    };
  }

  private static Column withRepeats(Object[] values) {
    TextBuilder builder = TextBuilder.appending(false);
    return builder.column(
        Arrays.stream(values)
            .mapToInt(value -> value == null ? TextEntries.NULL : builder.add((String) value))
            .toArray());
  }

  private static String text(Random random, int pieces) {
    return random
        .ints(random.nextInt(pieces + 1), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(Collectors.joining());
  }

  private static List<Object> values(Column column) {
    return IntStream.range(0, column.size()).mapToObj(column::get).toList();
  }
}
