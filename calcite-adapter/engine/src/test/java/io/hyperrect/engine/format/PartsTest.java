package io.hyperrect.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.parquet.DuckDb;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The types of a table whose parts disagree. */
class PartsTest {
  @TempDir Path folder;

  @Test
  void aPartWhoseColumnIsAllNullTakesTheOthersType() throws SQLException {
    List<String> parts =
        List.of(
            "NULL AS t, NULL AS d, NULL::VARCHAR AS n",
            "'x' AS t, DATE '2024-02-29' AS d, 1.5::DOUBLE AS n",
            "1 AS t, 'y' AS d, true AS n WHERE false");
    for (int i = 0; i < parts.size(); i++) {
      DuckDb.write(
          folder.resolve("part-" + i + ".parquet"), "SELECT " + parts.get(i), "COMPRESSION snappy");
    }
    FileData data = Tables.open(folder);
    assertThat(Tables.show(data))
        .isEqualTo("t VARCHAR [<null>, x]; d DATE [<null>, 2024-02-29]; n DOUBLE [<null>, 1.5]");
    assertThat(data.splits(List.of(new ColumnBounds(0, "x", "x")))).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1.1        | 1.10     | r VARCHAR [1.1, 1.10]
          TRUE       | true     | r VARCHAR [TRUE, true]
          2024-01-02 | 2024-1-2 | r VARCHAR [2024-01-02, 2024-1-2]
          1.10       | 1.2      | r DECIMAL(3, 2) [1.10, 1.20]
          """)
  void foldersThatAreSpeltDifferentlyStayApart(String one, String other, String column) {
    Tables.write(folder.resolve("r=" + one + "/part-0.csv"), "a\n1\n");
    Tables.write(folder.resolve("r=" + other + "/part-0.csv"), "a\n2\n");
    assertThat(Tables.show(Tables.open(folder))).isEqualTo("a INTEGER [1, 2]; " + column);
  }
}
