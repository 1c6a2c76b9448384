package io.hyperrect.engine.format.infer;

import java.util.function.Supplier;

/** Tells where the rows of a chunk are in their file, for messages. */
public interface Places {
  /** The file and line of a row. It is slow to work out, and so is asked for only on failure. */
  Supplier<String> of(int row);
}
