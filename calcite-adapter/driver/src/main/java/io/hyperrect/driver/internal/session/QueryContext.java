package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.calcitefix.SharedRows;
import io.hyperrect.driver.internal.physical.QueryVariables;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.rel.Variable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.schema.SchemaPlus;
import org.jspecify.annotations.Nullable;

/** What a running plan can ask for: Calcite's variables, the parameters and the cancellation. */
final class QueryContext implements DataContext {
  private final DataContext base;
  private final CalciteSchema root;
  private final Map<String, @Nullable Object> variables;

  QueryContext(
      DataContext base,
      boolean zoned,
      CalciteSchema root,
      Meta.Signature signature,
      StatementRun execution,
      List<@Nullable Object> parameters) {
    this.base = base;
    this.root = root;
    variables = new HashMap<>(signature.internalParameters);
    for (int i = 0; i < parameters.size(); i++) {
      variables.put("?" + i, parameters.get(i));
    }
    // Unless the property timeZone is set, Calcite would give the time of the JVM's zone.
    Object now = base.get(Variable.UTC_TIMESTAMP.camelName);
    variables.put(Variable.SYS_TIMESTAMP.camelName, now);
    if (!zoned) {
      variables.put(Variable.CURRENT_TIMESTAMP.camelName, now);
      variables.put(Variable.LOCAL_TIMESTAMP.camelName, now);
      variables.put(Variable.TIME_ZONE.camelName, DateTimeUtils.UTC_ZONE);
    }
    variables.put(Variable.CANCEL_FLAG.camelName, execution.flag());
    variables.put(QueryVariables.CANCELLATION, execution);
    variables.put(SharedRows.VARIABLE, new ConcurrentHashMap<>());
    variables.put(QueryVariables.LISTENER, execution.reports());
    variables.put(QueryVariables.WARNINGS, (Consumer<String>) execution::warn);
  }

  @Override
  public @Nullable Object get(String name) {
    Object value = variables.get(name);
    return value != null ? value : base.get(name);
  }

  @Override
  public SchemaPlus getRootSchema() {
    return root.plus();
  }

  @Override
  public JavaTypeFactory getTypeFactory() {
    return base.getTypeFactory();
  }

  @Override
  public QueryProvider getQueryProvider() {
    return base.getQueryProvider();
  }
}
