package io.hyperrect.internal.rule;

/** When inner joins become a {@link HeteroHyperRectangleJoin}. */
public enum JoinMode {
  /** Where the node is estimated to cost less than the alternative. */
  AUTO,
  /** Wherever two or more inputs are joined. */
  ALWAYS,
  /** Nowhere: Calcite's own joins run. */
  NEVER
}
