package io.hyperrect.driver.internal.unnest;

import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;

/** Finds and replaces the references to the columns of enclosing queries' rows. */
final class OuterReferences {
  private final IdentityHashMap<RelNode, Set<RexNode>> known = new IdentityHashMap<>();

  /** The references in expressions, but not those in their sub-queries. */
  static Set<RexNode> in(List<RexNode> expressions) {
    Set<RexNode> found = new LinkedHashSet<>();
    shuttle(
            reference -> {
              found.add(reference);
              return reference;
            },
            UnaryOperator.identity())
        .apply(expressions);
    return found;
  }

  /** The references in a plan to rows that are not its own. */
  Set<RexNode> freeIn(RelNode rel) {
    Set<RexNode> cached = known.get(rel);
    if (cached != null) {
      return cached;
    }
    Set<RexNode> found = new LinkedHashSet<>();
    RelNode unused =
        rel.accept(
            shuttle(
                reference -> {
                  found.add(reference);
                  return reference;
                },
                query -> {
                  found.addAll(freeIn(query));
                  return query;
                }));
    rel.getInputs().forEach(input -> found.addAll(freeIn(input)));
    found.removeIf(reference -> rel.getVariablesSet().contains(rowOf(reference)));
    known.put(rel, found);
    return found;
  }

  static CorrelationId rowOf(RexNode reference) {
    return ((RexCorrelVariable) ((RexFieldAccess) reference).getReferenceExpr()).id;
  }

  static int columnOf(RexNode reference) {
    return ((RexFieldAccess) reference).getField().getIndex();
  }

  /** Replaces references in an expression, but not in its sub-queries. */
  static RexNode replace(RexNode expression, Map<RexNode, RexNode> values) {
    return values.isEmpty()
        ? expression
        : expression.accept(
            shuttle(each -> values.getOrDefault(each, each), UnaryOperator.identity()));
  }

  /** Replaces references at any depth, by others or by expressions on others. */
  static RelNode replaceAll(RelNode rel, UnaryOperator<RexNode> change) {
    List<RelNode> inputs =
        rel.getInputs().stream().map(input -> replaceAll(input, change)).toList();
    return (inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs))
        .accept(shuttle(change, query -> replaceAll(query, change)));
  }

  /** Changes each reference, and the plan of each sub-query. */
  static RexShuttle shuttle(UnaryOperator<RexNode> references, UnaryOperator<RelNode> plans) {
    return new RexShuttle() {
      @Override
      public RexNode visitFieldAccess(RexFieldAccess access) {
        return access.getReferenceExpr() instanceof RexCorrelVariable
            ? references.apply(access)
            : super.visitFieldAccess(access);
      }

      @Override
      public RexNode visitSubQuery(RexSubQuery query) {
        RelNode plan = plans.apply(query.rel);
        return super.visitSubQuery(plan.equals(query.rel) ? query : query.clone(plan));
      }
    };
  }
}
