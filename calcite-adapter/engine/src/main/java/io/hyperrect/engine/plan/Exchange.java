package io.hyperrect.engine.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.calcite.rel.RelCollation;
import org.jspecify.annotations.Nullable;

/**
 * Moves rows between machines, so that the operator above has together those that it needs
 * together. The scheduler lays it out when it runs, from the true sizes, and leaves it out if the
 * rows are in one place and may stay there.
 *
 * <p>If all inputs of an operator are hashed, they are hashed alike.
 *
 * @param keys what is hashed or compared
 * @param combiner reduces each sender's rows first, if they really move
 * @param estimatedBytes what the planner expects to move, if there is a cluster
 */
public record Exchange(
    Kind kind, RelCollation keys, @Nullable Operator combiner, double estimatedBytes)
    implements Operation {
  /** Which rows come together. */
  public enum Kind {
    /** All, in the order that they have. */
    SINGLE,
    /** All, at the coordinator and as they come, so that the reader can stop them early. */
    GATHER,
    /** Those with equal keys. */
    HASH,
    /** Those in one range of an order. The machines' results follow each other in that order. */
    RANGE
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    List<Map.Entry<String, Object>> terms = new ArrayList<>();
    terms.add(Map.entry("kind", kind.name().toLowerCase(Locale.ROOT)));
    if (!keys.getKeys().isEmpty()) {
      terms.add(Map.entry("keys", kind == Kind.HASH ? keys.getKeys() : keys.getFieldCollations()));
    }
    if (combiner != null) {
      terms.add(Map.entry("combiner", combiner.name()));
    }
    return terms;
  }
}
