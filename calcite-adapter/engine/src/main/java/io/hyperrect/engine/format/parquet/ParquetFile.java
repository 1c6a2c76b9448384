package io.hyperrect.engine.format.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.Magic;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.Type;

/** One Parquet file and its footer. It holds the file open only within a call. */
final class ParquetFile {
  private static final int MAGIC_BYTES = 4;

  private final Path path;
  private final ParquetMetadata footer;

  /** By their names, which are made distinct in any letter case. */
  private final Map<String, StoredColumn> columns = new LinkedHashMap<>();

  private ParquetFile(Path path, ParquetMetadata footer) {
    this.path = path;
    this.footer = footer;
    List<Type> fields = footer.getFileMetaData().getSchema().getFields();
    List<String> names = Names.clean(fields.stream().map(Type::getName).toList());
    int leaves = 0;
    for (int i = 0; i < fields.size(); i++) {
      StoredColumn column = new StoredColumn(names.get(i), fields.get(i), leaves);
      columns.put(Names.key(column.name()), column);
      leaves += column.schema().getColumns().size();
    }
  }

  static ParquetFile open(Path path) {
    try {
      checkEnd(path);
    } catch (IOException e) {
      throw FileErrors.unreadable(path, e);
    }
    InputFile file = new LocalInputFile(path);
    try (SeekableInputStream in = file.newStream()) {
      return new ParquetFile(path, ParquetFileReader.readFooter(file, options(), in));
    } catch (IOException | RuntimeException e) {
      throw FileErrors.malformed(path, "its Parquet footer is damaged (" + reason(e) + ")");
    }
  }

  private static void checkEnd(Path path) throws IOException {
    String end;
    try (InputStream in = Files.newInputStream(path)) {
      in.skipNBytes(Math.max(0, Files.size(path) - MAGIC_BYTES));
      end = new String(in.readNBytes(MAGIC_BYTES), UTF_8);
    }
    if (end.equals("PARE")) {
      throw FileErrors.unreadable(path, "encrypted Parquet is not supported");
    } else if (!end.equals("PAR1")) {
      throw FileErrors.malformed(
          path,
          end.isEmpty() || Magic.startsWith(path, 'P', 'A', 'R', '1')
              ? "it has no Parquet footer; it is truncated, or still being written"
              : "this is not a Parquet file");
    }
  }

  Path path() {
    return path;
  }

  Map<String, StoredColumn> columns() {
    return columns;
  }

  /** The column of a table that this file belongs to, if it has that. */
  Optional<StoredColumn> column(String name) {
    return Optional.ofNullable(columns.get(Names.key(name)));
  }

  List<BlockMetaData> rowGroups() {
    return footer.getBlocks();
  }

  /** The row group of a split, if it is as it was when the split was made. */
  BlockMetaData rowGroup(Split split) {
    if (split.start() >= rowGroups().size()) {
      throw FileErrors.changed(path);
    }
    BlockMetaData rowGroup = rowGroups().get((int) split.start());
    if (checksum(rowGroup) != split.checksum()) {
      throw FileErrors.changed(path);
    }
    return rowGroup;
  }

  static int checksum(BlockMetaData rowGroup) {
    Hasher hasher = Hashing.crc32c().newHasher().putLong(rowGroup.getRowCount());
    for (ColumnChunkMetaData chunk : rowGroup.getColumns()) {
      hasher.putLong(chunk.getStartingPos()).putLong(chunk.getTotalSize());
    }
    return hasher.hash().asInt();
  }

  /** The pages of one column in one row group. */
  PageReadStore pages(BlockMetaData rowGroup, StoredColumn column) throws IOException {
    Map<ColumnDescriptor, PageReader> leaves = new HashMap<>();
    List<ColumnDescriptor> descriptors = column.schema().getColumns();
    for (int leaf = 0; leaf < descriptors.size(); leaf++) {
      leaves.put(descriptors.get(leaf), new ChunkPages(path, column.chunks(rowGroup).get(leaf)));
    }
    return new PageReadStore() {
      @Override
      public PageReader getPageReader(ColumnDescriptor leaf) {
        return requireNonNull(leaves.get(leaf));
      }

      @Override
      public long getRowCount() {
        return rowGroup.getRowCount();
      }
    };
  }

  HyperrectException damaged(StoredColumn column, Exception cause) {
    return new HyperrectException(
        ErrorCode.MALFORMED_FILE,
        "%s: column %s is damaged (%s)".formatted(path, column.name(), reason(cause)),
        cause);
  }

  private static String reason(Exception failure) {
    Throwable root = Throwables.getRootCause(failure);
    String message = Objects.toString(root.getMessage(), root.getClass().getSimpleName());
    return message.replaceFirst("(?s)(\\R|! Struct:).*", "").replaceAll("\\p{Cc}", " ");
  }

  private static ParquetReadOptions options() {
    return ParquetReadOptions.builder(new PlainParquetConfiguration())
        .withCodecFactory(new Codecs())
        .build();
  }
}
