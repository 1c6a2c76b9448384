package io.hyperrect.driver.internal.aggregate;

import com.google.common.collect.ImmutableList;
import io.hyperrect.internal.rex.AggregateFunction;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlBasicAggFunction;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;

/** The aggregates that we give a signature of our own, under each of their names. */
public final class AggregateNames {
  /** These take the place of the standard functions of their names. */
  public static final List<SqlOperator> REPLACEMENTS =
      ImmutableList.<SqlOperator>builder()
          .addAll(
              functions(
                  AggregateKind.VAR_POP,
                  AggregateKind.VAR_SAMP,
                  AggregateKind.STDDEV_POP,
                  AggregateKind.STDDEV_SAMP,
                  AggregateKind.COVAR_POP,
                  AggregateKind.COVAR_SAMP,
                  AggregateKind.REGR_SXX,
                  AggregateKind.REGR_SYY,
                  AggregateKind.ARG_MIN,
                  AggregateKind.ARG_MAX,
                  AggregateKind.MODE,
                  AggregateKind.STRING_AGG,
                  AggregateKind.ARRAY_AGG,
                  AggregateKind.FIRST))
          .add(new AggregateFunction("VARIANCE", AggregateKind.VAR_SAMP))
          .add(new AggregateFunction("STDDEV", AggregateKind.STDDEV_SAMP))
          .add(new AggregateFunction("LISTAGG", AggregateKind.STRING_AGG))
          .build();

  /** These yield to any function of their names that the libraries or a schema have. */
  public static final List<SqlOperator> ADDITIONS =
      ImmutableList.<SqlOperator>builder()
          .addAll(
              functions(
                  AggregateKind.CORR,
                  AggregateKind.REGR_AVGX,
                  AggregateKind.REGR_AVGY,
                  AggregateKind.REGR_INTERCEPT,
                  AggregateKind.REGR_R2,
                  AggregateKind.REGR_SLOPE,
                  AggregateKind.REGR_SXY,
                  AggregateKind.MEDIAN,
                  AggregateKind.QUANTILE_CONT,
                  AggregateKind.QUANTILE_DISC))
          .add(new AggregateFunction("QUANTILE", AggregateKind.QUANTILE_DISC))
          .add(new AggregateFunction("MIN_BY", AggregateKind.ARG_MIN))
          .add(new AggregateFunction("MAX_BY", AggregateKind.ARG_MAX))
          .add(new AggregateFunction("LIST", AggregateKind.ARRAY_AGG))
          .add(
              SqlLibraryOperators.BOOL_AND,
              SqlLibraryOperators.BOOL_OR,
              SqlLibraryOperators.COUNTIF)
          .add(
              SqlBasicAggFunction.create(
                  "COUNT_IF", SqlKind.COUNTIF, ReturnTypes.BIGINT, OperandTypes.BOOLEAN))
          .build();

  private AggregateNames() {}

  private static List<SqlAggFunction> functions(AggregateKind... kinds) {
    return Arrays.stream(kinds).map(AggregateKind::function).toList();
  }
}
