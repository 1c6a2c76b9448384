package io.hyperrect.engine.plan;

import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import java.util.Set;

/** What one execution of a query lends to its operators. */
public record Environment(
    Threads threads,
    Cancellation cancellation,
    ExpressionCompiler expressions,
    Set<Optimization> disabled) {

  public Environment {
    expressions = expressions.stoppedBy(cancellation);
  }

  public boolean uses(Optimization optimization) {
    return !disabled.contains(optimization);
  }

  /** Whether hash functions spread their keys. */
  public boolean spread() {
    return uses(Optimization.HASH_SPREADING);
  }

  public Environment withCancellation(Cancellation other) {
    return new Environment(threads, other, expressions, disabled);
  }
}
