package io.hyperrect.engine.format.delta;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.format.parquet.ParquetTables;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableSummary;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;

/** Reads the actions in a file of a log. A checkpoint's come in the same form as a commit's. */
record LogActions(Threads threads, Cancellation cancellation) {
  static final ObjectMapper JSON = new ObjectMapper();

  /** A checkpoint's removals are of files that it does not list anyway. */
  private static final Set<String> CHECKPOINT_COLUMNS =
      Set.of("protocol", "metaData", "add", "sidecar");

  /** Gives the visitor each action's kind and content. */
  void read(Path file, BiConsumer<String, JsonNode> visitor) {
    cancellation.check();
    try {
      if (file.toString().endsWith(".json")) {
        readJson(file, visitor);
      } else {
        readParquet(file, visitor);
      }
    } catch (JsonProcessingException e) {
      JsonLocation place = e.getLocation();
      throw FileErrors.malformed(
          file, place == null ? 1 : place.getLineNr(), "this is no action of a Delta Lake log");
    } catch (IOException e) {
      throw FileErrors.unreadable(file, e);
    }
  }

  private static void readJson(Path file, BiConsumer<String, JsonNode> visitor) throws IOException {
    try (InputStream in = Files.newInputStream(file);
        MappingIterator<JsonNode> lines = JSON.readerFor(JsonNode.class).readValues(in)) {
      while (lines.hasNextValue()) {
        lines.nextValue().properties().stream()
            .filter(action -> action.getValue().isObject())
            .forEach(action -> visitor.accept(action.getKey(), action.getValue()));
      }
    }
  }

  private void readParquet(Path file, BiConsumer<String, JsonNode> visitor) throws IOException {
    TableSummary table =
        ParquetTables.survey(
            List.of(file), FileOptions.parse("types=varchar"), threads, cancellation);
    for (int column = 0; column < table.fields().size(); column++) {
      String kind = table.fields().get(column).name();
      for (Split split : CHECKPOINT_COLUMNS.contains(kind) ? table.splits() : List.<Split>of()) {
        try (BatchStream batches = table.reader().scan(split, List.of(column), cancellation)) {
          for (Batch batch = batches.next(); batch != null; batch = batches.next()) {
            for (int row = 0; row < batch.rowCount(); row++) {
              Object text = batch.column(0).get(row);
              if (text != null) {
                visitor.accept(kind, JSON.readTree(text.toString()));
              }
            }
          }
        }
      }
    }
  }
}
