package io.hyperrect.driver.session;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.calcite.avatica.AvaticaParameter;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.jspecify.annotations.Nullable;

/**
 * A statement that is ready to run, any number of times.
 *
 * @param signature the parameters, the result's columns and the kind of statement
 * @param isCurrent false once a file, a view or a setting that the plan rests on has changed
 */
public record Plan(Meta.Signature signature, BooleanSupplier isCurrent, Body body) {
  /** What a plan does. */
  @FunctionalInterface
  public interface Body {
    /** Gives the rows in the form that the signature's cursor factory names. */
    Enumerable<Object> run(Execution execution, List<@Nullable Object> parameters);
  }

  /** A column of a result that we make ourselves. */
  record Field(String name, Class<?> type) {}

  /** A plan without a result, which acts each time that it runs. */
  static Plan ofAction(String sql, Runnable action) {
    return new Plan(
        signature(sql, List.of(), List.of(), Meta.StatementType.OTHER_DDL),
        () -> true,
        (execution, parameters) -> {
          action.run();
          return Linq4j.emptyEnumerable();
        });
  }

  /** A plan whose rows are computed, as lists, each time that it runs. */
  static Plan ofRows(String sql, List<Field> fields, Function<Execution, List<List<?>>> rows) {
    return new Plan(
        signature(sql, fields, List.of(), Meta.StatementType.SELECT),
        () -> true,
        (execution, parameters) -> Linq4j.asEnumerable(List.<Object>copyOf(rows.apply(execution))));
  }

  static Meta.Signature signature(
      String sql, List<Field> fields, List<AvaticaParameter> parameters, Meta.StatementType type) {
    List<ColumnMetaData> columns = new ArrayList<>();
    for (Field field : fields) {
      columns.add(MetaImpl.columnMetaData(field.name(), columns.size(), field.type(), true));
    }
    return new Meta.Signature(columns, sql, parameters, Map.of(), Meta.CursorFactory.LIST, type);
  }
}
