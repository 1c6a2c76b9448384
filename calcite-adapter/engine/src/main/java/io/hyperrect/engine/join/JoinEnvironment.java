package io.hyperrect.engine.join;

import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import java.util.Set;

/** What one execution of a query lends to the joins in it. */
public record JoinEnvironment(
    Threads threads,
    Cancellation cancellation,
    ExpressionCompiler expressions,
    Set<Optimization> disabled) {

  public boolean uses(Optimization optimization) {
    return !disabled.contains(optimization);
  }

  /** Whether hash functions spread their keys. */
  public boolean spread() {
    return uses(Optimization.HASH_SPREADING);
  }

  public JoinEnvironment withCancellation(Cancellation other) {
    return new JoinEnvironment(threads, other, expressions, disabled);
  }
}
