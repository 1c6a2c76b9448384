package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.output.Export;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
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
 * @param copy null unless the statement is COPY
 */
public record Plan(
    Meta.Signature signature, BooleanSupplier isCurrent, Body body, @Nullable Copy copy) {
  Plan(Meta.Signature signature, BooleanSupplier isCurrent, Body body) {
    this(signature, isCurrent, body, null);
  }

  /** Where the body's rows go, and their form. The statement gives only their number. */
  public record Copy(Meta.Signature rows, Export export) {}

  /** This plan, which is part of a statement that needs rows. */
  Plan requireQuery(String statement) {
    if (signature.statementType != Meta.StatementType.SELECT) {
      throw new HyperrectException(ErrorCode.NOT_SUPPORTED, statement + " takes only a query");
    }
    return this;
  }

  /** What a plan does. */
  @FunctionalInterface
  public interface Body {
    /** Gives the rows in the form that the signature's cursor factory names. */
    Enumerable<Object> run(StatementRun execution, List<@Nullable Object> parameters);
  }

  /** A column of a result that we make ourselves. */
  record Field(String name, Class<?> type) {}

  /** A plan without a result, which acts each time that it runs. */
  static Plan ofAction(String sql, Runnable action) {
    return ofAction(sql, execution -> action.run());
  }

  static Plan ofAction(String sql, Consumer<StatementRun> action) {
    return new Plan(
        signature(sql, List.of(), List.of(), Meta.StatementType.OTHER_DDL),
        () -> true,
        (execution, parameters) -> {
          action.accept(execution);
          return Linq4j.emptyEnumerable();
        });
  }

  /** A plan whose rows are computed, as lists, each time that it runs. */
  static Plan ofRows(String sql, List<Field> fields, Function<StatementRun, List<List<?>>> rows) {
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
