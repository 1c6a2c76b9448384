package io.hyperrect.differential;

import java.util.List;

/**
 * Something in a FROM clause. Its first two columns are integers, so that any two can be joined.
 */
record FromItem(String sql, List<Term> columns) {
  /** The columns that the engines order alike. */
  List<Term> ordered() {
    return columns.stream().filter(column -> column.kind().isOrdered()).toList();
  }
}
