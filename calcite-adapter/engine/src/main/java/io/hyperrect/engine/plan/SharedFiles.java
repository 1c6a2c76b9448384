package io.hyperrect.engine.plan;

import io.hyperrect.engine.format.SplitReader;
import io.hyperrect.engine.format.TableDescriptor;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a machine has that outlasts a query: its copy of the data root, and parts of kept tables.
 */
public interface SharedFiles {
  /** The files where the coordinator found them. */
  SharedFiles OWN =
      new SharedFiles() {
        @Override
        public SplitReader open(TableDescriptor table, String path) {
          return SplitReader.open(table, Path.of(table.root()));
        }

        @Override
        public Path writable(Draft draft) {
          return Path.of(draft.absolute());
        }

        @Override
        public KeptParts kept() {
          throw new IllegalStateException("Only a worker keeps parts of tables");
        }
      };

  /**
   * A hidden folder under the data root, which the coordinator has made for the parts of a COPY.
   *
   * @param path below the data root
   * @param absolute where the coordinator has it
   */
  record Draft(String path, String absolute) {}

  /** Opens a table whose root is at this path below the data root. */
  SplitReader open(TableDescriptor table, String path);

  /** Where this machine has a draft, or null if it cannot see it or write there. */
  @Nullable Path writable(Draft draft);

  KeptParts kept();
}
