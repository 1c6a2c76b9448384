package io.hyperrect.differential;

/** What a random query is about. Other kinds of the same run may stand below it. */
public enum QueryKind {
  /** A group of inner joins, with filters, outer joins and aggregates around it. */
  JOINS,
  WINDOWS,
  SET_OPERATIONS,
  /** Full, right, semi and anti joins, also on ranges, on OR and with USING. */
  OUTER_JOINS,
  ASOF_JOINS,
  RECURSION,
  GROUPING_SETS,
  STATISTICS,
  ROW_COMPARISONS,
  SUB_QUERIES,
  /** Filters, groups and joins on -0.0 and NaN, which half of the run's databases then hold. */
  SPECIAL_DOUBLES
}
