package io.hyperrect.engine.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.Tables;
import io.hyperrect.engine.format.table.Split;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Parquet files that DuckDB wrote. */
class ParquetTest {
  private static final Runnable GO_ON = () -> {};
  private static final String SNAPPY = "COMPRESSION snappy";
  private static final String SMALL_GROUPS = "ROW_GROUP_SIZE 2048";
  private static final String EVERY_TYPE =
      """
      SELECT i % 3 = 0 b, (i % 200 - 100)::TINYINT i8, (i % 250)::UTINYINT u8, n::INTEGER i32,
        (4294967295 - n)::UINTEGER u32, n * 5000000000 i64, 18446744073709551615::UBIGINT - n::UBIGINT u64,
        (n / 7)::REAL f32, n / 7 f64, (-n / 8)::DECIMAL(9, 3) d9, (n * 1e9)::DECIMAL(18, 2) d18,
        -n::DECIMAL(38, 10) d38, DATE '1965-01-01' + n::INTEGER AS day,
        TIME '01:00' + to_milliseconds(n) AS clock, TIMESTAMP '1969-12-31 23:59:59' + to_milliseconds(n) ts,
        TIMESTAMP_NS '2024-02-29 10:00:00.5' ns, 'é😀' || n % 5 few, md5(n::VARCHAR) many,
        encode(n::VARCHAR) bytes, md5(n::VARCHAR)::UUID id, NULL::INTEGER AS nothing
      FROM (SELECT i, CASE WHEN hash(i) % 9 > 0 THEN i END n FROM range(2500) t(i))\
      """;

  @TempDir Path folder;

  private Path write(String name, String query, String options) throws SQLException {
    return DuckDb.write(folder.resolve(name), query, options);
  }

  @ParameterizedTest
  @ValueSource(strings = {"uncompressed", "snappy", "gzip", "lz4_raw", "zstd, PARQUET_VERSION v2"})
  void everyTypeHasTheValuesThatDuckDbReads(String codec) throws SQLException {
    Path file = write("t.parquet", EVERY_TYPE, SMALL_GROUPS + ", COMPRESSION " + codec);
    FileData data = Tables.open(file);
    assertThat(String.join(" ", Tables.types(data)))
        .isEqualTo(
            "BOOLEAN INTEGER INTEGER INTEGER BIGINT BIGINT DECIMAL(20, 0) REAL DOUBLE DECIMAL(9, 3)"
                + " DECIMAL(18, 2) DECIMAL(38, 10) DATE TIME TIMESTAMP TIMESTAMP VARCHAR VARCHAR"
                + " VARBINARY VARCHAR INTEGER");
    assertThat(Tables.fields(data).get(0).getType().isNullable()).isFalse();
    assertThat(data.warnings()).singleElement().asString().contains("ns is cut to microseconds");
    DuckDb.assertReadsAlike(file, data);
  }

  @Test
  void boundsNeverSkipARowGroupThatHoldsTheirValue() throws SQLException {
    FileData data = Tables.open(write("t.parquet", EVERY_TYPE, SMALL_GROUPS), Long.MAX_VALUE);
    List<String> skipping = new ArrayList<>();
    for (int index = 1; index < Tables.names(data).size(); index++) {
      Column column = data.read(List.of(index)).column(0);
      for (int row = 0; row < column.size(); row++) {
        Object value = column.get(row);
        if (value instanceof Number || value instanceof String) {
          Object limit = value instanceof Number ? new BigDecimal(value.toString()) : value;
          List<Split> splits = data.splits(List.of(new ColumnBounds(index, limit, limit)));
          assertThat(splits).extracting(Split::firstRow).contains(row < 2048 ? 0L : 2048L);
          if (splits.size() == 1) {
            skipping.add(Tables.names(data).get(index));
          }
        }
      }
    }
    assertThat(skipping.stream().distinct())
        .contains(
            "i32", "u32", "i64", "u64", "f32", "f64", "d9", "d18", "d38", "day", "clock", "ts",
            "many");
    assertThat(data.splits(List.of(new ColumnBounds(20, null, null)))).isEmpty();
  }

  @Test
  void onlyTheColumnsAndRowGroupsThatAreNeededAreRead() throws SQLException, IOException {
    Path file =
        write(
            "t.parquet",
            "SELECT i a, -i b FROM range(5000) t(i)",
            SMALL_GROUPS + ", COMPRESSION gzip");
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, 100, 200, (byte) 7);
    FileData data = Tables.open(Tables.write(file, bytes), Long.MAX_VALUE);
    assertThat(data.read(List.of(1)).column(0)).isSameAs(data.read(List.of(1)).column(0));
    List<ColumnBounds> late = List.of(new ColumnBounds(0, BigDecimal.valueOf(4096), null));
    Batch rows = data.read(List.of(0, 1), late, GO_ON);
    assertThat(rows.rowCount()).isEqualTo(904);
    assertThat(rows.column(1).get(0)).isEqualTo(-4096L);
    assertThatThrownBy(() -> data.read(List.of(0)))
        .hasMessageContaining("t.parquet: column a is damaged");
  }

  @Test
  void aLargeRowGroupStreamsInBatches() throws SQLException {
    FileData data = Tables.open(write("t.parquet", "FROM range(100000)", SNAPPY), 500_000);
    assertThat(data.isStreamed()).isTrue();
    assertThat(data.memoryBytes(List.of(0))).isEqualTo(800_000);
    assertThat(data.scan(List.of(0), List.of(), GO_ON).drain())
        .extracting(batch -> batch.column(0).get(0))
        .containsExactly(0L, 65_536L);
  }

  @Test
  void nestedValuesAreJsonText() throws SQLException {
    String query =
        """
        SELECT [1, NULL] l, {'d': DATE '2024-01-31', 'n': [[1.50], []], 's': 'a"b'} s, MAP {1: 'x', 2: NULL} m
        UNION ALL SELECT [], NULL, MAP {}\
        """;
    assertThat(Tables.show(Tables.open(write("t.parquet", query, SNAPPY))))
        .isEqualTo(
            """
            l VARCHAR [[1,null], []]; s VARCHAR [{"d":"2024-01-31","n":[[1.50],[]],"s":"a\\"b"}, <null>]; \
            m VARCHAR [{"1":"x","2":null}, {}]\
            """);
  }

  @Test
  void nanosecondsAreCutWithAWarningOrKeptAsText() throws SQLException {
    Path file =
        write("t.parquet", "SELECT TIMESTAMP_NS '1969-12-31 10:00:00.123456789' t, 7 n", SNAPPY);
    FileData cut = Tables.open(file);
    assertThat(Tables.column(cut, 0)).containsExactly("1969-12-31T10:00:00.123456");
    assertThat(cut.warnings()).singleElement().asString().contains("types=t:varchar");
    assertThat(Tables.show(Tables.open(file + "?names=at&types=at:varchar,n:bigint")))
        .isEqualTo("at VARCHAR [1969-12-31 10:00:00.123456789]; n BIGINT [7]");
    assertThatThrownBy(() -> Tables.open(file + "?types=n:date"))
        .hasMessageContaining("stores it as INTEGER");
  }

  @Test
  void partsMatchTheirColumnsByNameAndWidenThem() throws SQLException {
    write("part-0.parquet", "SELECT 1 id, 1.5 v, 0.5::REAL f", SNAPPY);
    write("part-1.parquet", "SELECT 100.25 V, 0.1::DOUBLE f, 5000000000 id", SNAPPY);
    write("part-2.parquet", "SELECT 1 id, 1 v, 1::REAL f WHERE false", SNAPPY);
    assertThat(Tables.show(Tables.open(folder)))
        .isEqualTo(
            "id BIGINT [1, 5000000000]; v DECIMAL(12, 2) [1.50, 100.25]; f DOUBLE [0.5, 0.1]");
    write("part-3.parquet", "SELECT 'x' id, 1 v, 1::REAL f", SNAPPY);
    assertThatThrownBy(() -> Tables.open(folder))
        .hasMessageContainingAll("part-3.parquet", "column id is VARCHAR and not BIGINT");
    assertThat(Tables.column(Tables.open(folder + "?types=id:varchar"), 0))
        .containsExactly("1", "5000000000", "x");
    write("part-3.parquet", "SELECT 1 id", SNAPPY);
    assertThatThrownBy(() -> Tables.open(folder))
        .hasMessageContainingAll("part-3.parquet", "[id] and not [id, v, f]");
  }

  @Test
  void aPartitionedFolderIsOneTable() throws SQLException {
    Path table = write("sales", "SELECT i, 2023 + i % 2 y FROM range(3) t(i)", "PARTITION_BY y");
    assertThat(Tables.show(Tables.open(table)))
        .isEqualTo("i BIGINT [0, 2, 1]; y INTEGER [2023, 2023, 2024]");
  }

  @Test
  void whatIsNotSupportedFailsOnlyWhereItIsRead() throws SQLException {
    FileData data = Tables.open(write("t.parquet", "SELECT 1 a, INTERVAL 1 DAY span", SNAPPY), 0);
    assertThat(Tables.column(data, "a")).containsExactly("1");
    assertThatThrownBy(() -> Tables.column(data, "span"))
        .hasMessageContaining("t.parquet: column span has the type INTERVAL");
    Path brotli = write("u.parquet", "SELECT 1 a", "COMPRESSION brotli");
    assertThatThrownBy(() -> Tables.open(brotli))
        .hasMessageContaining("u.parquet: column a is compressed with BROTLI");
  }

  @Test
  void aTruncatedFileOrAnotherFormatIsAnErrorThatNamesIt() throws SQLException, IOException {
    byte[] bytes = Files.readAllBytes(write("no-ending", "SELECT 1 a", SNAPPY));
    assertThat(Tables.show(Tables.open(folder.resolve("no-ending")))).isEqualTo("a INTEGER [1]");
    Path file = folder.resolve("t.parquet");
    for (int length : new int[] {0, 30, bytes.length - 1}) {
      Tables.write(file, Arrays.copyOf(bytes, length));
      assertThatThrownBy(() -> Tables.open(file)).hasMessageContainingAll("t.parquet", "truncated");
    }
    Arrays.fill(bytes, bytes.length - 60, bytes.length - 4, (byte) 0x7f);
    assertThatThrownBy(() -> Tables.open(Tables.write(file, bytes)))
        .hasMessageContaining("t.parquet: its Parquet footer is damaged");
    assertThatThrownBy(() -> Tables.open(Tables.write(file, "a,b\n1,2\n")))
        .hasMessageContaining("t.parquet: this is not a Parquet file");
  }

  @Test
  void withoutTheLibraryTheErrorNamesTheDependency() throws Exception {
    List<URL> path = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
      if (!entry.matches(".*(parquet-|aircompressor)[^/]*\\.jar")) {
        path.add(Path.of(entry).toUri().toURL());
      }
    }
    try (URLClassLoader loader =
        new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Method open = loader.loadClass(Tables.class.getName()).getMethod("open", Object.class);
      assertThat(open.invoke(null, Tables.write(folder.resolve("t.csv"), "a\n1\n"))).isNotNull();
      Path file = write("t.parquet", "SELECT 1 a", SNAPPY);
      assertThatThrownBy(() -> open.invoke(null, file))
          .cause()
          .hasMessageContainingAll("t.parquet", "parquet-floor");
    }
  }
}
