package io.hyperrect.remote.worker;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.format.SplitReader;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.plan.KeptParts;
import io.hyperrect.engine.plan.SharedFiles;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What a worker has that outlasts a query. */
record WorkerFiles(@Nullable DataRoot root, KeptParts kept) implements SharedFiles {
  @Override
  public SplitReader open(TableDescriptor table, String path) {
    return requireNonNull(root, "This worker has no data root").open(table, path);
  }

  @Override
  public @Nullable Path writable(Draft draft) {
    return root == null ? null : root.writable(draft.path());
  }
}
