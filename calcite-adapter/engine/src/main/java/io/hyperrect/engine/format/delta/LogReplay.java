package io.hyperrect.engine.format.delta;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** Applies a log's actions in order, which leaves the table's description and its live files. */
final class LogReplay {
  private static final int NEWEST_READER_VERSION = 3;

  /** Those that change nothing for us, or that are refused only where a table makes use of them. */
  private static final Set<String> KNOWN_FEATURES =
      Set.of(
          "columnMapping",
          "deletionVectors",
          "timestampNtz",
          "typeWidening",
          "typeWidening-preview",
          "v2Checkpoint",
          "vacuumProtocolCheck",
          "variantType",
          "variantType-preview");

  /** A data file is identified together with its deletion vector, which is empty if it has none. */
  private record LogicalFile(String path, String deletionVector) {
    static LogicalFile of(JsonNode action) {
      JsonNode vector = action.path("deletionVector");
      return new LogicalFile(
          FileOptions.unescape(action.path("path").asText()),
          vector.isObject()
              ? vector.path("pathOrInlineDv").asText() + "@" + vector.path("offset").asLong()
              : "");
    }
  }

  private final Path table;
  private final Map<LogicalFile, JsonNode> partitionValues = new HashMap<>();
  private final List<Path> sidecars = new ArrayList<>();
  private JsonNode protocol = MissingNode.getInstance();
  private JsonNode metadata = MissingNode.getInstance();

  LogReplay(Path table, LogSegment segment, LogActions actions) {
    this.table = table;
    segment.checkpoint().forEach(part -> actions.read(part, this::apply));
    List.copyOf(sidecars).forEach(sidecar -> actions.read(sidecar, this::apply));
    segment.commits().forEach(commit -> actions.read(commit, this::apply));
    checkProtocol();
  }

  JsonNode metadata() {
    return metadata;
  }

  /** The files of the newest version, each with its partition values. */
  SortedMap<Path, JsonNode> liveFiles() {
    SortedMap<Path, JsonNode> files = new TreeMap<>();
    partitionValues.forEach(
        (file, values) -> {
          if (!file.deletionVector().isEmpty()) {
            throw unsupported(
                "deletion vectors (deletionVectors); REORG TABLE ... APPLY (PURGE) removes them");
          }
          files.put(within(table, file.path()), values);
        });
    return files;
  }

  HyperrectException unsupported(String feature) {
    return new HyperrectException(
        ErrorCode.NOT_SUPPORTED,
        table + ": this Delta Lake table uses a feature that is not supported: " + feature);
  }

  private void apply(String kind, JsonNode action) {
    switch (kind) {
      case "protocol" -> protocol = action;
      case "metaData" -> metadata = action;
      case "add" -> partitionValues.put(LogicalFile.of(action), action.path("partitionValues"));
      case "remove" -> partitionValues.remove(LogicalFile.of(action));
      case "sidecar" ->
          sidecars.add(
              within(
                  table.resolve(LogSegment.FOLDER).resolve("_sidecars"),
                  LogicalFile.of(action).path()));
      default -> {}
    }
  }

  private void checkProtocol() {
    if (protocol.isMissingNode() || metadata.isMissingNode()) {
      throw FileErrors.malformed(table, "its Delta Lake log does not describe a table");
    }
    int version = protocol.path("minReaderVersion").asInt();
    if (version > NEWEST_READER_VERSION) {
      throw unsupported("reader version " + version);
    }
    for (JsonNode feature : protocol.path("readerFeatures")) {
      if (!KNOWN_FEATURES.contains(feature.asText())) {
        throw unsupported(FileErrors.show(feature.asText()));
      }
    }
  }

  /** A log must not lead to files that whoever named the table did not mean to show. */
  private Path within(Path folder, String path) {
    if (path.matches("(?s)/.*|[a-zA-Z][-+.\\w]*:/.*|(.*[/\\\\])?\\.\\.([/\\\\].*)?|.*\\x00.*|")) {
      throw unsupported("a file outside its folder, " + FileErrors.show(path));
    }
    return folder.resolve(path);
  }
}
