package io.hyperrect.driver;

import static java.util.stream.Collectors.joining;

import io.hyperrect.engine.format.FileSource;
import java.io.File;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.calcite.model.ModelHandler.ExtraOperand;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaFactory;
import org.apache.calcite.schema.SchemaPlus;

/**
 * A schema of files for a Calcite model file. Under the stock {@code jdbc:calcite:} driver, a query
 * that reads one of its tables has all its joins planned by the plugin.
 *
 * <pre>{@code
 * {"name": "graph", "type": "custom", "factory": "io.hyperrect.driver.HyperrectSchemaFactory",
 *  "operand": {"data": ["edges.csv", "people=users.csv"], "machines": "4,2,1,1"}}
 * }</pre>
 *
 * <p>The operands besides {@code data} are the JDBC driver's settings. Relative paths in {@code
 * data} and {@code machines} start at the model file's folder.
 */
public final class HyperrectSchemaFactory implements SchemaFactory {
  /** Calcite finds the factory through this field. */
  public static final HyperrectSchemaFactory INSTANCE = new HyperrectSchemaFactory();

  private HyperrectSchemaFactory() {}

  @Override
  public Schema create(SchemaPlus parent, String name, Map<String, Object> operand) {
    File folder = operand.get(ExtraOperand.BASE_DIRECTORY.camelName) instanceof File f ? f : null;
    Hyperrect.Builder builder = Hyperrect.builder();
    operand.forEach(
        (key, given) -> {
          List<?> values = given instanceof List<?> list ? list : List.of(given);
          String text = values.stream().map(String::valueOf).collect(joining(","));
          if (key.equalsIgnoreCase("data")) {
            for (Object value : values) {
              String path = String.valueOf(value);
              builder.data(folder == null ? path : FileSource.relativeTo(folder.toPath(), path));
            }
          } else if (key.equalsIgnoreCase("machines") && folder != null && text.endsWith(".json")) {
            builder.set(key, folder.toPath().resolve(text).toString());
          } else if (Arrays.stream(ExtraOperand.values()).noneMatch(e -> e.camelName.equals(key))) {
            builder.set(key, text);
          }
        });
    return builder.build().selfPlanningFiles();
  }
}
