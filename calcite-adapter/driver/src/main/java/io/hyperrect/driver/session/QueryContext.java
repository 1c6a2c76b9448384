package io.hyperrect.driver.session;

import io.hyperrect.driver.enumerable.QueryVariables;
import io.hyperrect.rel.Variable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.avatica.Meta;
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
      CalciteSchema root,
      Meta.Signature signature,
      Execution execution,
      List<@Nullable Object> parameters) {
    this.base = base;
    this.root = root;
    variables = new HashMap<>(signature.internalParameters);
    for (int i = 0; i < parameters.size(); i++) {
      variables.put("?" + i, parameters.get(i));
    }
    variables.put(Variable.CANCEL_FLAG.camelName, execution.flag());
    variables.put(QueryVariables.CANCELLATION, execution);
    variables.put(QueryVariables.JOIN_LISTENER, execution.reports());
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
