package io.hyperrect.engine.operator.write;

import io.hyperrect.engine.data.column.BatchStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.TimeZone;
import org.apache.calcite.rel.type.RelDataType;

/** Writes rows as COPY does. The driver implements this, since it knows how values are spelt. */
@FunctionalInterface
public interface PartWriter {
  /**
   * Makes a folder of parts, and returns the number of rows.
   *
   * @param options those of COPY. With the folder's name, they choose the format.
   */
  long write(
      BatchStream rows,
      RelDataType rowType,
      TimeZone zone,
      Map<String, String> options,
      Path folder);
}
