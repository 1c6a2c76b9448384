package io.hyperrect.driver.internal.catalog;

import com.google.common.base.Suppliers;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.run.Activity;
import io.hyperrect.engine.memory.Budget;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractSchema;

/**
 * A catalog's files in a host's schema. Calcite's driver takes a snapshot for each statement, which
 * sees the files as they are then. Without snapshots, a table stays as it was at its first use.
 */
public final class FileSchema extends AbstractSchema {
  private static final System.Logger LOG = System.getLogger("io.hyperrect");

  private final Catalog catalog;
  private final Budget budget;
  private final UnaryOperator<ColumnarTable> wrapper;
  private final Supplier<Map<String, Table>> tables = Suppliers.memoize(this::createTables);

  public FileSchema(Catalog catalog, Budget budget, UnaryOperator<ColumnarTable> wrapper) {
    this.catalog = catalog;
    this.budget = budget;
    this.wrapper = wrapper;
  }

  @Override
  protected Map<String, Table> getTableMap() {
    return tables.get();
  }

  @Override
  public Schema snapshot(SchemaVersion version) {
    return new FileSchema(catalog, budget, wrapper);
  }

  private Map<String, Table> createTables() {
    Map<String, Table> created = new HashMap<>();
    for (StoredFile file : catalog.files()) {
      created.put(
          file.name(),
          wrapper.apply(new MillisecondTable(new FileTable(file, new Unattended(), budget))));
    }
    return created;
  }

  /** A host's statement, which a table cannot see: warnings go to the log. */
  private static final class Unattended implements Activity {
    @Override
    public void check() {}

    @Override
    public void describe(String step) {
      LOG.log(System.Logger.Level.DEBUG, step);
    }

    @Override
    public void warn(String message) {
      LOG.log(System.Logger.Level.WARNING, message);
    }
  }
}
