package io.hyperrect.driver.internal.database;

import org.jspecify.annotations.Nullable;

/**
 * An expression in a database's SQL, whose value there is the value that we read.
 *
 * @param isColumn whether it reads one column and is NULL where that is, as after an outer join
 * @param stored the column itself, where the expression converts it and so cannot use its index
 */
record Term(String sql, Comparing comparing, boolean isColumn, @Nullable Stored stored) {
  /** How the database's comparisons of the values agree with ours. */
  enum Comparing {
    /** They are the same, except that text has an order of its own there. */
    ALIKE,
    /** What is equal here is equal there, but a collation may equate more. */
    COARSELY,
    UNKNOWN
  }

  /**
   * A column that we read as text. Two of one type are equal just when their texts are.
   *
   * @param fromText a format that converts any text, rightly if some value has that text
   */
  record Stored(String sql, String type, String fromText) {}

  static Term computed(String sql) {
    return new Term(sql, Comparing.ALIKE, false, null);
  }

  boolean comparesAlike() {
    return comparing == Comparing.ALIKE;
  }
}
