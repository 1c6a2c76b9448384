package io.hyperrect.engine.format.delta;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.format.table.PartitionKey;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * The newest version of a Delta Lake table.
 *
 * @param files its Parquet files, of which there may be none
 * @param columns those that the files store. A file that is older than a column lacks it.
 */
public record DeltaSnapshot(List<Path> files, List<Field> columns, List<PartitionKey> partitions) {
  /** Reads the log, and refuses a table whose rows its files alone do not give. */
  public static DeltaSnapshot read(Path table, Threads threads, Cancellation cancellation) {
    LogReplay log =
        new LogReplay(table, LogSegment.of(table), new LogActions(threads, cancellation));
    SortedMap<Path, JsonNode> files = log.liveFiles();
    Set<String> partitioned = new HashSet<>();
    log.metadata().path("partitionColumns").forEach(n -> partitioned.add(Names.key(n.asText())));
    List<Field> columns = new ArrayList<>();
    List<PartitionKey> partitions = new ArrayList<>();
    for (JsonNode column : schema(table, log.metadata())) {
      String name = column.path("name").asText();
      String key = physicalName(column, log);
      ColumnType type = type(column.path("type").asText());
      if (!partitioned.contains(Names.key(name))) {
        columns.add(new Field(name, type, true, "", key, ""));
      } else if (type.name() == SqlTypeName.VARBINARY) {
        throw log.unsupported("the binary partition column " + FileErrors.show(name));
      } else {
        List<String> values = files.values().stream().map(v -> v.path(key).asText("")).toList();
        partitions.add(new PartitionKey(name, type, values));
      }
    }
    return new DeltaSnapshot(List.copyOf(files.keySet()), columns, partitions);
  }

  private static JsonNode schema(Path table, JsonNode metadata) {
    String problem = "the schema in its Delta Lake log is damaged";
    try {
      JsonNode fields =
          LogActions.JSON.readTree(metadata.path("schemaString").asText()).path("fields");
      if (fields.isEmpty()) {
        throw FileErrors.malformed(table, problem);
      }
      return fields;
    } catch (JsonProcessingException e) {
      throw FileErrors.malformed(table, problem);
    }
  }

  /** Under column mapping the files keep a name of their own, so that renaming rewrites none. */
  private static String physicalName(JsonNode column, LogReplay log) {
    String name = column.path("name").asText();
    String mode =
        log.metadata().path("configuration").path("delta.columnMapping.mode").asText("none");
    if (mode.equals("none")) {
      return name;
    } else if (!mode.equals("name")) {
      throw log.unsupported("column mapping (columnMapping) by " + FileErrors.show(mode));
    } else if (column.path("type").findValue("fields") != null) {
      throw log.unsupported("column mapping (columnMapping) within " + FileErrors.show(name));
    }
    return column.path("metadata").path("delta.columnMapping.physicalName").asText(name);
  }

  /** A nested type has no name, and is read as text. */
  private static ColumnType type(String name) {
    if (name.startsWith("decimal(")) {
      return FileOptions.parse("types=" + name).type("").orElseThrow();
    } else if (name.equals("timestamp")) {
      return ColumnType.timestamp(true, Timestamps.PRECISION);
    }
    return ColumnType.of(
        switch (name) {
          case "boolean" -> SqlTypeName.BOOLEAN;
          case "byte", "short", "integer" -> SqlTypeName.INTEGER;
          case "long" -> SqlTypeName.BIGINT;
          case "float" -> SqlTypeName.REAL;
          case "double" -> SqlTypeName.DOUBLE;
          case "date" -> SqlTypeName.DATE;
          case "timestamp_ntz" -> SqlTypeName.TIMESTAMP;
          case "binary" -> SqlTypeName.VARBINARY;
          default -> SqlTypeName.VARCHAR;
        });
  }
}
