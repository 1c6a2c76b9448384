package io.hyperrect.engine.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.format.Tables;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Parquet project's own samples, from many writers. */
class PublicParquetDataTest {
  private static Path sample(String name) {
    return Tables.shared("parquet-testing").resolve(name);
  }

  @Test
  void everyFileHasTheValuesThatDuckDbReads() throws SQLException {
    List<FileSource> sources =
        FileSource.discover(sample("").toString()).stream()
            .filter(source -> source.location().endsWith(".parquet"))
            .toList();
    assertThat(sources).hasSize(26);
    for (FileSource source : sources) {
      FileData data = Tables.open(source.location());
      if (!source.name().equals("int96_from_spark")) {
        DuckDb.assertReadsAlike(Path.of(source.location()), data);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "delta_binary_packed",
        "delta_byte_array",
        "delta_encoding_optional_column",
        "delta_encoding_required_column"
      })
  void filesHaveTheValuesOfTheirCsv(String name) {
    FileData data = Tables.open(sample(name + ".parquet"));
    FileData expected = Tables.open(sample(name + "_expect.csv") + "?types=varchar&header=true");
    assertThat(Tables.names(data)).hasSameSizeAs(Tables.names(expected));
    for (int column = 0; column < Tables.names(data).size(); column++) {
      assertThat(Tables.column(data, column)).isEqualTo(Tables.column(expected, column));
    }
  }

  @Test
  void sparksTimestampsReachBeyondWhatNanosecondsHold() {
    assertThat(Tables.column(Tables.open(sample("int96_from_spark.parquet") + "?types=varchar"), 0))
        .containsExactly(
            "2024-01-01 20:34:56.123456",
            "2024-01-01 01:00:00",
            "9999-12-31 03:00:00",
            "2024-12-30 23:00:00",
            "<null>",
            "+290000-12-30 23:00:00");
  }

  @Test
  void listsAndStructsAreJsonText() {
    assertThat(Tables.column(Tables.open(sample("datapage_v2.snappy.parquet")), "e"))
        .containsExactly("[1,2,3]", "<null>", "<null>", "[1,2,3]", "[1,2]");
    assertThat(Tables.column(Tables.open(sample("nulls.snappy.parquet")), 0))
        .hasSize(8)
        .containsOnly("{\"b_c_int\":null}");
  }
}
