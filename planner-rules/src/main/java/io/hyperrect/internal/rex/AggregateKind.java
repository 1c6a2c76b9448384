package io.hyperrect.internal.rex;

import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.jspecify.annotations.Nullable;

/** The aggregates that the engine computes. Several names in SQL may stand for one. */
public enum AggregateKind {
  COUNT(State.RESULT),
  SUM(State.RESULT),
  /** A sum that is 0 for no rows. */
  SUM0(State.RESULT),
  MIN(State.RESULT),
  MAX(State.RESULT),
  ANY_VALUE(State.RESULT),
  BIT_AND(State.RESULT),
  BIT_OR(State.RESULT),
  BIT_XOR(State.RESULT),
  /** The value of a scalar sub-query, for which a second row is an error. */
  SINGLE_VALUE(State.FIXED),
  ARG_MIN(State.FIXED),
  ARG_MAX(State.FIXED),
  VAR_POP(State.FIXED),
  VAR_SAMP(State.FIXED),
  STDDEV_POP(State.FIXED),
  STDDEV_SAMP(State.FIXED),
  COVAR_POP(State.FIXED),
  COVAR_SAMP(State.FIXED),
  CORR(State.FIXED),
  REGR_AVGX(State.FIXED),
  REGR_AVGY(State.FIXED),
  REGR_INTERCEPT(State.FIXED),
  REGR_R2(State.FIXED),
  REGR_SLOPE(State.FIXED),
  REGR_SXX(State.FIXED),
  REGR_SXY(State.FIXED),
  REGR_SYY(State.FIXED),
  MEDIAN(State.VALUES),
  QUANTILE_CONT(State.VALUES),
  QUANTILE_DISC(State.VALUES),
  MODE(State.VALUES),
  STRING_AGG(State.VALUES),
  ARRAY_AGG(State.VALUES),
  /** The first value in an order, even if it is NULL. */
  FIRST(State.VALUES);

  /** What has to be kept of the rows so far. */
  private enum State {
    /** The result for them. */
    RESULT,
    /** A few values. */
    FIXED,
    /** All their values. */
    VALUES
  }

  private final State state;

  AggregateKind(State state) {
    this.state = state;
  }

  /** Null for a function that only Calcite computes, such as a user's, or that it expands. */
  public static @Nullable AggregateKind of(SqlAggFunction function) {
    if (function instanceof AggregateFunction own) {
      return own.aggregate();
    }
    return switch (function.getKind()) {
      case COUNT, REGR_COUNT -> COUNT;
      case SUM -> SUM;
      case SUM0 -> SUM0;
      case MIN -> MIN;
      case MAX -> MAX;
      case ANY_VALUE -> ANY_VALUE;
      case BIT_AND -> BIT_AND;
      case BIT_OR -> BIT_OR;
      case BIT_XOR -> BIT_XOR;
      case SINGLE_VALUE -> SINGLE_VALUE;
      case ARG_MIN -> ARG_MIN;
      case ARG_MAX -> ARG_MAX;
      default -> null;
    };
  }

  /** A function of this kind: Calcite's wherever its rules and its types are right for us. */
  public SqlAggFunction function() {
    return switch (this) {
      case COUNT -> SqlStdOperatorTable.COUNT;
      case SUM -> SqlStdOperatorTable.SUM;
      case SUM0 -> SqlStdOperatorTable.SUM0;
      case MIN -> SqlStdOperatorTable.MIN;
      case MAX -> SqlStdOperatorTable.MAX;
      case ANY_VALUE -> SqlStdOperatorTable.ANY_VALUE;
      case BIT_AND -> SqlStdOperatorTable.BIT_AND;
      case BIT_OR -> SqlStdOperatorTable.BIT_OR;
      case BIT_XOR -> SqlStdOperatorTable.BIT_XOR;
      case SINGLE_VALUE -> SqlStdOperatorTable.SINGLE_VALUE;
      // The name FIRST is that of a function of MATCH_RECOGNIZE.
      case FIRST -> new AggregateFunction("FIRST_IN_ORDER", this);
      default -> new AggregateFunction(name(), this);
    };
  }

  /** Whether the results for some parts of a group give the result for all of it. */
  public boolean rollsUp() {
    return state == State.RESULT;
  }

  /** Whether it needs all of a group's values at once, and so is computed from sorted rows. */
  public boolean isHolistic() {
    return state == State.VALUES;
  }

  /** Whether the result lies at some share of the sorted values. */
  public boolean isQuantile() {
    return this == MEDIAN || this == QUANTILE_CONT || this == QUANTILE_DISC;
  }

  /** Whether the result comes from a list of the values, in an order that the query may give. */
  public boolean isListing() {
    return this == STRING_AGG || this == ARRAY_AGG || this == FIRST;
  }

  /** Whether a value that comes again changes nothing. */
  public boolean ignoresDuplicates() {
    return switch (this) {
      case MIN, MAX, ANY_VALUE, BIT_AND, BIT_OR, ARG_MIN, ARG_MAX -> true;
      default -> false;
    };
  }
}
