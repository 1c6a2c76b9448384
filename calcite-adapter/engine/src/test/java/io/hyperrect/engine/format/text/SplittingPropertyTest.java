package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.Tables;
import io.hyperrect.engine.format.infer.CellRules;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableSummary;
import io.hyperrect.engine.runtime.Cancellation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** The quick splitter and the cutting into chunks change nothing that FastCSV would find. */
class SplittingPropertyTest {
  private static final List<String> FRAGMENTS =
      List.of(
          "a", "é", "12", "\"", "\"\"", " ", "\t", "#", ",", "\n", "\r", "\r\n", "\u2003", "\0");

  private static DelimitedSyntax syntax(char separator, int width) {
    return new DelimitedSyntax(
        new Dialect((byte) separator, (byte) '"'),
        0,
        Names.clean(Collections.nCopies(width, "")),
        width,
        width,
        DelimitedSyntax.Comments.MISFITS,
        DelimitedSyntax.Blanks.SKIP,
        new CellRules(CellRules.Quotes.PROTECT_TEXT, false, null),
        Map.of(),
        List.of());
  }

  /** Rows that are mostly well formed. */
  private static byte[] text(Random random, char separator, int width) {
    StringBuilder text = new StringBuilder();
    for (int row = random.nextInt(5); row >= 0; row--) {
      for (int column = 0; column < width; column++) {
        boolean wild = random.nextInt(3) == 0;
        StringBuilder cell = new StringBuilder();
        for (int i = random.nextInt(4); i > 0; i--) {
          cell.append(FRAGMENTS.get(random.nextInt(wild ? FRAGMENTS.size() : 3)));
        }
        boolean quoted = random.nextInt(5) < (wild ? 4 : 1);
        text.append(column == 0 ? "" : separator);
        text.append(quoted ? '"' + cell.toString().replace("\"", "\"\"") + '"' : cell);
      }
      text.append(List.of("\n", "\r\n", "\r", row == 0 ? "" : "\n").get(random.nextInt(4)));
    }
    return text.toString().getBytes(UTF_8);
  }

  private static List<String> rows(RecordBlock block, boolean withLines) {
    return IntStream.range(0, block.rowCount())
        .mapToObj(
            row ->
                (withLines ? block.line(row) + ":" : "")
                    + IntStream.range(0, block.names().size())
                        .mapToObj(block::column)
                        .map(cells -> cells.isQuoted(row) + "<" + cells.text(row) + ">")
                        .toList())
        .toList();
  }

  private static RecordBlock byLibrary(DelimitedSyntax syntax, byte[] text) {
    RecordBlock block = new RecordBlock();
    syntax.splitWithLibrary(text, text.length, block);
    return block;
  }

  @Property(tries = 100, seed = "1")
  void theQuickSplitterAgreesWithTheLibraryOrLeavesTheTextAlone(@ForAll long seed) {
    Random random = new Random(seed);
    int accepted = 0;
    for (int i = 0; i < 200; i++) {
      char separator = ",\t ".charAt(i % 3);
      DelimitedSyntax syntax = syntax(separator, 1 + random.nextInt(3));
      byte[] text = text(random, separator, syntax.names().size());
      byte[] buffer = Arrays.copyOf(text, text.length + 2);
      RecordBlock block = new RecordBlock();
      if (new QuickSplitter(syntax, buffer, text.length, block).split()) {
        accepted++;
        assertThat(rows(block, true)).isEqualTo(rows(byLibrary(syntax, text), true));
      } else {
        assertThat(Arrays.copyOf(buffer, text.length)).isEqualTo(text);
      }
    }
    assertThat(accepted).isGreaterThan(40);
  }

  @Property(tries = 3000, seed = "2")
  void aCutLiesBetweenTwoRecords(@ForAll long seed) {
    Random random = new Random(seed);
    DelimitedSyntax syntax = syntax(',', 2);
    byte[] text = text(random, ',', 2);
    List<String> whole;
    try {
      whole = rows(byLibrary(syntax, text), false);
    } catch (BadRecord e) {
      return;
    }
    int cut = syntax.cut(text, random.nextInt(text.length));
    List<String> halves = new ArrayList<>(rows(byLibrary(syntax, Arrays.copyOf(text, cut)), false));
    halves.addAll(rows(byLibrary(syntax, Arrays.copyOfRange(text, cut, text.length)), false));
    assertThat(halves).isEqualTo(whole);
  }

  @Property(tries = 150, seed = "3")
  void neitherTheSizeOfTheChunksNorStreamingMatters(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    List<String> cells =
        List.of("1", "", "2.50", "3000000000", "NA", "1e3", "\"a,\n\"\"b\"", "0.123456", "007");
    StringBuilder text = new StringBuilder("id,a,b\r\n");
    for (int row = 0; row < 60; row++) {
      text.append(row).append(',').append(cells.get(random.nextInt(1 + row / 15)));
      text.append(',')
          .append(cells.get(random.nextInt(20) == 0 ? random.nextInt(cells.size()) : 0))
          .append("\r\n");
    }
    Path file = Files.writeString(Files.createTempFile("chunks", ".csv"), text);
    try {
      List<Object> expected = load(file, 1 << 16, Long.MAX_VALUE);
      int chunkBytes = 8 + random.nextInt(100);
      assertThat(load(file, chunkBytes, Long.MAX_VALUE)).isEqualTo(expected);
      assertThat(load(file, chunkBytes, random.nextInt(500))).isEqualTo(expected);
    } finally {
      Files.delete(file);
    }
  }

  private static List<Object> load(Path file, int chunkBytes, long memoryLimit) {
    TableSummary table =
        new TextLoader(
                List.of(file), FileOptions.NONE, Tables.THREADS, Cancellation.NEVER, chunkBytes)
            .load(memoryLimit);
    assertThat(table.loaded().isEmpty()).isEqualTo(memoryLimit < Long.MAX_VALUE);
    Function<Split, BatchStream> scan =
        split -> table.reader().scan(split, List.of(0, 1, 2), Cancellation.NEVER);
    List<Column> columns = table.loaded();
    if (columns.isEmpty()) {
      columns = Batch.concat(BatchStream.concat(table.splits(), scan).drain()).columns();
    }
    List<Object> all = new ArrayList<>(List.of(table.fields(), table.warnings()));
    for (Column column : columns) {
      assertThat(column.size()).isEqualTo(60);
      all.add(column.encoding());
      IntStream.range(0, column.size()).forEach(row -> all.add(column.get(row)));
    }
    return all;
  }
}
