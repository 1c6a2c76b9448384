package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.BatchStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * A query's result, which has not been computed yet. It can be read, or else left on the workers by
 * one of these methods. If the method declines, it can still be read.
 */
public interface QueryRows extends BatchStream {
  /**
   * What a worker has written.
   *
   * @param folder inside the draft, with the parts of one attempt
   */
  record Written(Path folder, long rows) {}

  /**
   * Has the workers write the rows into a draft, and returns the attempts that count, in order.
   * Null if they do not have the rows, or cannot all write there.
   *
   * @param name a name whose ending, with the options, chooses the format
   */
  @Nullable List<Written> write(
      Path draft, String name, Map<String, String> options, RelDataType rowType);

  /** Has the workers keep the rows. Null if they do not have them, or those are few or in order. */
  @Nullable WorkerTable keep(String name, RelDataType rowType);
}
