package io.hyperrect.engine.format.delta;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.format.Tables;
import io.hyperrect.engine.format.parquet.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Folders whose metadata says which files count. JSON is written here with single quotes. */
class DeltaTest {
  private static final String PROTOCOL = "{'protocol':{'minReaderVersion':1}}";

  @TempDir Path folder;
  private Path table;

  @BeforeEach
  void writeParts() throws IOException, SQLException {
    table = Files.createDirectories(folder.resolve("sales"));
    DuckDb.write(table.resolve("a 1.parquet"), "SELECT 1 AS id", "COMPRESSION snappy");
    DuckDb.write(table.resolve("b.parquet"), "SELECT 2 AS id, 'x' AS tag", "COMPRESSION snappy");
  }

  @Test
  void removedFilesStayOutAndEachCommitIsANewVersion() {
    commit(0, PROTOCOL, metadata("", "id integer"), add("a%201.parquet", ""));
    FileSource source = FileSource.discover(folder.toString()).get(0);
    Object before = source.version();
    assertThat(source.name()).isEqualTo("sales");
    assertThat(show()).isEqualTo("id INTEGER [1]");

    commit(1, "{'remove':{'path':'a%201.parquet'}}", add("b.parquet", ""), "{'commitInfo':{}}");
    assertThat(source.version()).isNotEqualTo(before);
    assertThat(show()).isEqualTo("id INTEGER [2]");
    assertThat(Tables.open(table).warnings()).isEmpty();

    commit(2, "{'remove':{'path':'b.parquet'}}");
    assertThat(show()).isEqualTo("id INTEGER []");
  }

  @Test
  void theLogGivesTheColumnsAndThePartitionValues() {
    commit(
        0,
        PROTOCOL,
        metadata(
            "'partitionColumns':['code','day'],",
            "code string",
            "id integer",
            "tag string",
            "day date",
            "price decimal(6,2)"),
        add("a%201.parquet", "'code':'7','day':null"),
        add("b.parquet", "'code':'NULL','day':'2024-02-29'"));
    FileData data = Tables.open(table);
    assertThat(Tables.show(data))
        .isEqualTo(
            "id INTEGER [1, 2]; tag VARCHAR [<null>, x]; price DECIMAL(6, 2) [<null>, <null>];"
                + " code VARCHAR [7, NULL]; day DATE [<null>, 2024-02-29]");
  }

  @Test
  void aRenamedColumnIsFoundByItsPhysicalName() {
    String mapped =
        metadata("'configuration':{'delta.columnMapping.mode':'name'},", "label string")
            .replace("{}", "{\\'delta.columnMapping.physicalName\\':\\'tag\\'}");
    commit(0, "{'protocol':{'minReaderVersion':2}}", mapped, add("b.parquet", ""));
    assertThat(show()).isEqualTo("label VARCHAR [x]");
  }

  @Test
  void aCheckpointStandsForTheCommitsBeforeItOnceItIsComplete() throws SQLException {
    commit(6, add("b.parquet", ""));
    checkpoint(
        "%020d.checkpoint.%010d.%010d.parquet".formatted(5, 1, 2),
        "{'minReaderVersion': 1} AS protocol, {'schemaString':"
            + " '{\"fields\":[{\"name\":\"id\",\"type\":\"integer\"}]}'} AS metaData");
    assertThatThrownBy(this::show).hasMessageContaining("lacks version 0");
    checkpoint(
        "%020d.checkpoint.%010d.%010d.parquet".formatted(5, 2, 2),
        "{'path': 'a%201.parquet'} AS add");
    assertThat(show()).isEqualTo("id INTEGER [1, 2]");
  }

  @Test
  void aCheckpointMayKeepItsFilesInSidecars() throws IOException, SQLException {
    log(
        "%020d.checkpoint.00000000-0000-0000-0000-000000000001.json".formatted(3),
        PROTOCOL,
        metadata("", "id integer"),
        "{'sidecar':{'path':'s.parquet'}}");
    Files.createDirectory(table.resolve("_delta_log/_sidecars"));
    checkpoint("_sidecars/s.parquet", "{'path': 'b.parquet'} AS add");
    assertThat(show()).isEqualTo("id INTEGER [2]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'protocol':{'minReaderVersion':4}} | reader version 4
          {'protocol':{'minReaderVersion':3,'readerFeatures':['catalogManaged']}} | catalogManaged
          {'add':{'path':'b.parquet','deletionVector':{'pathOrInlineDv':'x'}}} | deletion vectors
          {'add':{'path':'../sales/b.parquet'}} | outside its folder
          {'add':{'path':'s3://bucket/b.parquet'}} | outside its folder
          {'add':{'path':'gone.parquet'}} | gone.parquet: no such file
          {'metaData':{'schemaString':'['}} | schema
          {'add':{'path': | 1.json, line 1
          """)
  void whatCannotBeFollowedIsRefusedByName(String action, String message) {
    commit(0, PROTOCOL, metadata("", "id integer"));
    commit(1, action);
    assertThatThrownBy(this::show).hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({
    "_delta_log/x.json, Delta Lake, /b.parquet",
    ".hoodie/hoodie.properties, Hudi, /b*.parquet",
    "metadata/v1.metadata.json, Iceberg, ''"
  })
  void filesThatAreReadWithoutTheirMetadataGiveAWarning(String marker, String name, String path)
      throws IOException {
    Files.delete(table.resolve("a 1.parquet"));
    Tables.write(table.resolve(marker), "{}");
    assertThat(Tables.open("t=" + table + path).warnings())
        .singleElement()
        .asString()
        .contains(name, "deleted");
  }

  private String show() {
    return Tables.show(Tables.open(table));
  }

  private void commit(int version, String... actions) {
    log("%020d.json".formatted(version), actions);
  }

  private void log(String name, String... actions) {
    Tables.write(
        table.resolve("_delta_log/" + name), String.join("\n", actions).replace('\'', '"'));
  }

  private void checkpoint(String name, String columns) throws SQLException {
    DuckDb.write(table.resolve("_delta_log/" + name), "SELECT " + columns, "COMPRESSION snappy");
  }

  private static String add(String path, String partitionValues) {
    return "{'add':{'path':'%s','partitionValues':{%s}}}".formatted(path, partitionValues);
  }

  /** Each column is a name, a space and a type. */
  private static String metadata(String more, String... columns) {
    String fields =
        Arrays.stream(columns)
            .map(c -> "{'name':'" + c.replace(" ", "','type':'") + "','metadata':{}}")
            .collect(Collectors.joining(",", "{'fields':[", "]}"));
    return "{'metaData':{%s'schemaString':'%s'}}".formatted(more, fields.replace("'", "\\'"));
  }
}
