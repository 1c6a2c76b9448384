package io.hyperrect.driver.internal.shorthand;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.validate.SqlValidator;

/** Tells an aggregate's call before the validator has resolved its name. */
public final class AggregateCallFinder {
  private AggregateCallFinder() {}

  /** The call within FILTER, WITHIN GROUP and the like. */
  public static SqlCall aggregateOf(SqlCall call) {
    return call.isA(
                Set.of(
                    SqlKind.FILTER,
                    SqlKind.WITHIN_GROUP,
                    SqlKind.IGNORE_NULLS,
                    SqlKind.RESPECT_NULLS))
            && call.operand(0) instanceof SqlCall inner
        ? aggregateOf(inner)
        : call;
  }

  /** The call may have clauses such as FILTER. */
  public static boolean isAggregate(SqlCall whole, SqlValidator validator) {
    SqlCall call = aggregateOf(whole);
    if (!(call.getOperator() instanceof SqlUnresolvedFunction function)) {
      return call.getOperator().isAggregator();
    }
    List<SqlOperator> found = new ArrayList<>();
    validator
        .getOperatorTable()
        .lookupOperatorOverloads(
            function.getNameAsId(),
            function.getFunctionType(),
            SqlSyntax.FUNCTION,
            found,
            validator.getCatalogReader().nameMatcher());
    return found.stream().anyMatch(SqlOperator::isAggregator);
  }
}
