package io.hyperrect.driver.internal.session;

import java.util.Map;
import java.util.function.Supplier;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.util.BuiltInMethod;
import org.jspecify.annotations.Nullable;

/** The files and the views. Each statement's snapshot has table objects of its own. */
final class MainSchema extends AbstractSchema {
  private final Supplier<Map<String, Table>> tables;

  MainSchema(Supplier<Map<String, Table>> tables) {
    this.tables = tables;
  }

  @Override
  protected Map<String, Table> getTableMap() {
    return tables.get();
  }

  @Override
  public Schema snapshot(SchemaVersion version) {
    return new MainSchema(
        version instanceof Compilation compilation
            ? compilation::tables
            : com.google.common.base.Suppliers.memoize(tables::get));
  }

  @Override
  public Expression getExpression(@Nullable SchemaPlus parent, String name) {
    return parent == null
        ? Expressions.call(DataContext.ROOT, BuiltInMethod.DATA_CONTEXT_GET_ROOT_SCHEMA.method)
        : super.getExpression(parent, name);
  }
}
