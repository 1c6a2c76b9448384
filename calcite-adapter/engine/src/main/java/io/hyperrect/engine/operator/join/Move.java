package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.index.Relation;

/** One move of a join's order. */
sealed interface Move {
  /** Tries each value of a variable that all its relations have. */
  record BindVariable(int variable) implements Move {}

  /** Tries each row of a relation that matches what is bound, and takes its other variables. */
  record BindRow(Relation relation) implements Move {}
}
