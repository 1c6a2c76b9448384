package io.hyperrect.engine.format;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.PartitionKey;
import java.util.List;

/**
 * All that another process needs to read splits of a table without opening it anew, as plain data.
 *
 * @param root the absolute path of the table's one file, or of the folder that its files lie under
 * @param files their paths below the root; for a table that is one file, the empty path
 * @param encodings of each file, if they are text; none if they are Parquet
 * @param options those that the user set
 * @param fields the columns that the files hold
 * @param partitions the columns that come after those
 * @param fingerprint of the files' names and contents
 */
public record TableDescriptor(
    String root,
    List<String> files,
    List<String> encodings,
    String options,
    List<Field> fields,
    List<PartitionKey> partitions,
    String fingerprint) {
  private static final ObjectMapper JSON =
      JsonMapper.builder().disable(MapperFeature.AUTO_DETECT_IS_GETTERS).build();

  /**
   * The reverse of {@link #toJson}.
   *
   * @throws IllegalArgumentException if the text is no descriptor
   */
  public static TableDescriptor fromJson(String text) {
    try {
      return JSON.readValue(text, TableDescriptor.class);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(
          "Not the descriptor of a table: " + e.getOriginalMessage(), e);
    }
  }

  public String toJson() {
    return JSON.valueToTree(this).toString();
  }
}
