package io.hyperrect.driver.internal.catalog;

import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.run.Activity;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.memory.Budget;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.jspecify.annotations.Nullable;

/**
 * A file as one statement sees it. The first use fixes the version, so that the rows always have
 * the types that the plan was made for.
 */
public final class FileTable extends ColumnarTable {
  private final StoredFile file;
  private final Activity activity;
  private final Budget budget;
  private StoredFile.@Nullable Contents contents;

  public FileTable(StoredFile file, Activity activity, Budget budget) {
    this.budget = budget;
    this.file = file;
    this.activity = activity;
  }

  @Override
  public synchronized FileData data() {
    if (contents == null) {
      contents = file.contents(activity, budget);
    }
    return contents.data();
  }

  /** A host's planner sees nested columns as plain text. */
  @Override
  public RelDataType getRowType(RelDataTypeFactory typeFactory) {
    return typeFactory instanceof HyperrectTypeFactory
        ? data().nestedRowType(typeFactory)
        : super.getRowType(typeFactory);
  }

  /** Whether the statement has used the table. */
  public synchronized boolean isUsed() {
    return contents != null;
  }

  /** Whether the file has changed since the statement used it. */
  public synchronized boolean isStale() {
    return contents != null && !file.isCurrent(contents);
  }
}
