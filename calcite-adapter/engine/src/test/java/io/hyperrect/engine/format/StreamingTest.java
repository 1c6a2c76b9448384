package io.hyperrect.engine.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.table.Split;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tables that are too large to keep, and splits that are read in another process. */
class StreamingTest {
  private static final int ROWS = 300_000;
  private static final List<Integer> ALL = List.of(0, 1, 2);
  private static final Runnable GO_ON = () -> {};

  /** Over 4 MB, so two splits. The last row widens the first two columns. */
  private static final String TEXT =
      IntStream.range(1, ROWS)
          .mapToObj(row -> row + "," + row % 100 + ",\"a\nb" + row % 7 + "\"\n")
          .collect(Collectors.joining("", "id,v,note\n", "5000000000,0.5,\n"));

  @TempDir Path folder;

  @Test
  void aTableOverItsLimitIsStreamedWithTheTypesOfAllItsRows() {
    Path file = Tables.write(folder.resolve("t.csv"), TEXT);
    FileData kept = Tables.open(file, 1 << 30);
    FileData streamed = Tables.open(file, 1 << 20);
    assertThat(kept.isStreamed()).isFalse();
    assertThat(streamed.isStreamed()).isTrue();
    assertThat(Tables.types(streamed)).containsExactly("BIGINT", "DECIMAL(3, 1)", "VARCHAR");
    assertThat(streamed.splits(List.of())).hasSize(2).isEqualTo(kept.splits(List.of()));
    assertThat(streamed.memoryBytes(ALL)).isBetween(20L * ROWS, 22L * ROWS);
    assertThat(streamed.distinctCount(1)).isBetween(95.0, 105.0);
    Batch expected = kept.read(ALL);
    Tables.assertSameRows(streamed.scan(ALL, List.of(), GO_ON), expected);
    Tables.assertSameRows(
        BatchStream.concat(kept.splits(List.of()), split -> kept.scan(split, ALL, GO_ON)),
        expected);
    Batch whole = streamed.read(List.of(2, 0, 2));
    Tables.assertSameRows(BatchStream.of(List.of(whole)), kept.read(List.of(2, 0, 2)));
    assertThat(streamed.read(List.of(0)).column(0)).isSameAs(whole.column(1));
  }

  @Test
  void aGzipStreamIsOneSplitOfManyBatches() throws IOException {
    Path file = folder.resolve("t.csv.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      out.write(TEXT.getBytes(UTF_8));
    }
    FileData data = Tables.open(file, 0);
    assertThat(data.splits(List.of())).hasSize(1);
    try (Stream<Batch> batches = data.scan(List.of(0), List.of(), GO_ON).stream()) {
      List<Integer> sizes = batches.map(Batch::rowCount).toList();
      assertThat(sizes).allMatch(size -> size < ROWS / 5);
      assertThat(sizes.stream().mapToInt(size -> size).sum()).isEqualTo(ROWS);
    }
  }

  @Test
  void aCopyThatDiffersInOneByteIsRefusedByItsFingerprintOrItsChecksum() {
    FileData data = Tables.open(Tables.write(folder.resolve("t.csv"), TEXT), 0);
    TableDescriptor descriptor = data.descriptor();
    Path early = Tables.write(folder.resolve("early.csv"), TEXT.replace("\n7,7,", "\n7,8,"));
    assertThatThrownBy(() -> SplitReader.open(descriptor, early))
        .hasMessageContainingAll("early.csv", "this copy differs");
    Path late = Tables.write(folder.resolve("late.csv"), TEXT.replace("\n5007,7,", "\n5007,8,"));
    SplitReader reader = SplitReader.open(descriptor, late);
    List<Split> splits = data.splits(List.of());
    assertThat(rowCount(reader.scan(splits.get(1), ALL, List.of(), GO_ON)))
        .isEqualTo(splits.get(1).rowCount());
    assertThatThrownBy(() -> rowCount(reader.scan(splits.get(0), ALL, List.of(), GO_ON)))
        .hasMessageContainingAll("late.csv", "changed");
  }

  @Test
  void aStreamedTableFailsOnceItsFileHasChanged() {
    Path file = Tables.write(folder.resolve("t.csv"), "a\n1\n");
    FileData data = Tables.open(file, 0);
    Tables.write(file, "a\n1\n2\n");
    assertThatThrownBy(() -> data.read(List.of(0))).hasMessageContainingAll("t.csv", "changed");
  }

  @Test
  void foldersThatTheBoundsRuleOutAreNoSplits() {
    Tables.write(folder.resolve("year=2023/x.csv"), "v\n1\n2\n");
    Tables.write(folder.resolve("year=2024/x.csv"), "v\n3\n");
    FileData data = Tables.open(folder, 0);
    List<ColumnBounds> recent = List.of(new ColumnBounds(1, BigDecimal.valueOf(2024), null));
    assertThat(data.splits(recent)).extracting(Split::firstRow).containsExactly(2L);
    assertThat(rowCount(data.scan(List.of(), recent, GO_ON))).isEqualTo(1);
    assertThat(data.read(List.of(0), recent, GO_ON).column(0).get(0)).isEqualTo(3);
  }

  @Test
  void aDescriptorNamesNoFileOutsideItsRoot() {
    TableDescriptor own = Tables.open(Tables.write(folder.resolve("t.csv"), "a\n1\n")).descriptor();
    TableDescriptor other =
        new TableDescriptor(
            "",
            List.of("../t.csv"),
            own.encodings(),
            "",
            own.fields(),
            List.of(),
            own.fingerprint());
    assertThatThrownBy(() -> SplitReader.open(other, folder.resolve("data")))
        .hasMessageContaining("lies outside");
  }

  private static long rowCount(BatchStream batches) {
    return batches.drain().stream().mapToLong(Batch::rowCount).sum();
  }
}
