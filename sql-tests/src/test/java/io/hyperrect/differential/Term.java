package io.hyperrect.differential;

/** An expression in a random query. */
record Term(String sql, ColumnKind kind) {
  @Override
  public String toString() {
    return sql;
  }
}
