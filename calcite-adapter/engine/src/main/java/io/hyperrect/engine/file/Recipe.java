package io.hyperrect.engine.file;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.hyperrect.engine.file.table.Field;
import java.util.List;

/**
 * All that another process needs to read pieces of a table without opening it anew, as plain data.
 *
 * @param root the absolute path of the table's one file, or of the folder that its files lie under
 * @param files their paths below the root; for a table that is one file, the empty path
 * @param encodings of each file, if they are text; none if they are Parquet
 * @param options those that the user set
 * @param fields the columns that the files hold. Those that folders spell come after them.
 * @param fingerprint of the files' names and contents
 */
public record Recipe(
    String root,
    List<String> files,
    List<String> encodings,
    String options,
    List<Field> fields,
    String fingerprint) {
  private static final ObjectMapper JSON =
      JsonMapper.builder().disable(MapperFeature.AUTO_DETECT_IS_GETTERS).build();

  /**
   * The reverse of {@link #toJson}.
   *
   * @throws IllegalArgumentException if the text is no recipe
   */
  public static Recipe fromJson(String text) {
    try {
      return JSON.readValue(text, Recipe.class);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("Not the recipe of a table: " + e.getOriginalMessage(), e);
    }
  }

  public String toJson() {
    return JSON.valueToTree(this).toString();
  }
}
