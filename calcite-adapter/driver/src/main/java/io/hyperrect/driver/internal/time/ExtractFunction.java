package io.hyperrect.driver.internal.time;

import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.fun.SqlExtractFunction;
import org.apache.calcite.sql.validate.SqlMonotonicity;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/**
 * EXTRACT without Calcite's look at the unit, which knows neither all of ours nor our intervals.
 */
final class ExtractFunction extends SqlExtractFunction {
  static final ExtractFunction INSTANCE = new ExtractFunction();

  private ExtractFunction() {
    super("EXTRACT", false);
  }

  @Override
  public void validateCall(
      SqlCall call,
      SqlValidator validator,
      SqlValidatorScope scope,
      SqlValidatorScope operandScope) {
    call.operand(1).validateExpr(validator, operandScope);
  }

  @Override
  public SqlMonotonicity getMonotonicity(SqlOperatorBinding call) {
    return SqlMonotonicity.NOT_MONOTONIC;
  }
}
