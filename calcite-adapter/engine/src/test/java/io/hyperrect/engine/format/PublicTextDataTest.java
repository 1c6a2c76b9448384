package io.hyperrect.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hyperrect.engine.runtime.Cancellation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Text files that other people wrote. */
class PublicTextDataTest {
  @Test
  void csvSpectrumMatchesItsJson() throws IOException {
    Path spectrum = Tables.shared("csv-spectrum");
    List<FileSource> sources = FileSource.discover(spectrum.resolve("csvs") + "?types=varchar");
    assertThat(sources).hasSize(11);
    for (FileSource source : sources) {
      JsonNode expected =
          new ObjectMapper().readTree(spectrum.resolve("json/" + source.name() + ".json").toFile());
      FileData text = source.open(Tables.THREADS, Cancellation.NEVER);
      FileData typed = Tables.open(source.location());
      assertThat(expected.get(0).fieldNames())
          .toIterable()
          .containsExactlyElementsOf(Tables.names(typed));
      for (String name : Tables.names(text)) {
        assertThat(Tables.column(text, name)).isEqualTo(expected.findValuesAsText(name));
        assertThat(Tables.column(typed, name))
            .map(cell -> cell.replace("<null>", ""))
            .isEqualTo(expected.findValuesAsText(name));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "graphs, wiki-Vote.txt, 103689, 2",
    "graphs, email-Enron.txt.gz, 367662, 2",
    "graphs, facebook_combined.txt.gz, 88234, 2",
    "openflights, routes.dat, 67663, 9",
    "openflights, airports.dat, 7698, 14",
    "openflights, airlines.dat, 6162, 8"
  })
  void filesWithoutAHeaderKeepEveryRow(String folder, String file, int rows, int columns) {
    FileData data = Tables.open(Tables.shared(folder).resolve(file));
    assertThat(data.rowCount()).isEqualTo(rows);
    assertThat(Tables.names(data)).hasSize(columns).startsWith("column0");
    assertThat(Tables.types(data).get(file.startsWith("routes") ? 1 : 0)).isEqualTo("INTEGER");
    assertThat(data.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"chinook", "lsqb/sfexample", "lsqb/sf0.003", "lsqb/sf0.1-partial"})
  void filesWithAHeaderHaveARowForEachOtherLine(String folder) throws IOException {
    for (FileSource source : FileSource.discover(Tables.shared(folder).toString())) {
      List<String> lines = Files.readAllLines(Path.of(source.location()));
      FileData data = source.open(Tables.THREADS, Cancellation.NEVER);
      assertThat(Tables.names(data)).containsExactly(lines.get(0).split("[,|]"));
      assertThat(data.rowCount()).isEqualTo(lines.size() - 1);
      assertThat(data.warnings()).isEmpty();
    }
  }
}
