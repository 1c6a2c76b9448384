package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.database.DatabasePushdown;
import io.hyperrect.internal.rule.JoinNesting;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinEstimate;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.adapter.jdbc.JdbcConvention;
import org.apache.calcite.adapter.jdbc.JdbcRules;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Leaves a join in the JDBC source that holds its atoms, where that costs less than fetching them.
 * Calcite's own JDBC rules say what a host's source can run, and {@link DatabasePushdown} says so
 * of an attached database.
 */
final class Pushdown {
  /** What it costs to fetch a row through JDBC, where handling one in memory costs 1. */
  private static final double FETCH_COST = 5;

  private final RelMetadataQuery metadata;
  private final Map<JdbcConvention, List<RelOptRule>> rules = new HashMap<>();

  Pushdown(RelMetadataQuery metadata) {
    this.metadata = metadata;
  }

  /** The node's result from joins in one source, or null if that is impossible or costs more. */
  @Nullable RelNode whole(HeteroHyperRectangleJoin node) {
    Object source = sourceOf(node.getInput(0));
    if (source == null || !node.getInputs().stream().allMatch(in -> source.equals(sourceOf(in)))) {
      return null;
    }
    JoinEstimate estimate = new JoinEstimate(node, metadata);
    double pushed =
        JdbcConvention.COST_MULTIPLIER * estimate.binaryCost() + FETCH_COST * estimate.resultRows();
    double fetched = estimate.cost() + FETCH_COST * estimate.inputRows();
    return pushed <= fetched ? withJoinsInSource(estimate.binaryJoins()) : null;
  }

  /** The node with each connected group of one source's atoms made one atom, where that pays. */
  HeteroHyperRectangleJoin parts(HeteroHyperRectangleJoin node) {
    for (ImmutableBitSet group : groups(node)) {
      if (group.cardinality() < node.getInputs().size()) {
        JoinNesting nesting =
            new JoinNesting(node.spec(), group, node.getCluster().getRexBuilder());
        RelNode pushed = whole(nesting.inner(node));
        if (pushed != null) {
          return parts(nesting.outer(node, pushed));
        }
      }
    }
    return node;
  }

  /** The largest sets of inner atoms that lie in one source and that variables connect. */
  private Set<ImmutableBitSet> groups(HeteroHyperRectangleJoin node) {
    JoinSpec spec = node.spec();
    List<@Nullable Object> sources = new ArrayList<>();
    List<ImmutableBitSet> groups = new ArrayList<>();
    for (int atom = 0; atom < spec.atoms().size(); atom++) {
      sources.add(spec.atoms().get(atom).isInner() ? sourceOf(node.getInput(atom)) : null);
      groups.add(ImmutableBitSet.of(atom));
    }
    for (Variable variable : spec.variables()) {
      Map<Object, Integer> firsts = new HashMap<>();
      for (int field : variable.fields()) {
        int atom = spec.atomOf(field);
        Object source = sources.get(atom);
        Integer first = source == null ? null : firsts.putIfAbsent(source, atom);
        if (first != null) {
          ImmutableBitSet merged = groups.get(first).union(groups.get(atom));
          merged.forEachInt(member -> groups.set(member, merged));
        }
      }
    }
    groups.removeIf(group -> group.cardinality() < 2);
    return new HashSet<>(groups);
  }

  /** Converts the joins and what lies below them. Volcano decides about the operators above. */
  private @Nullable RelNode withJoinsInSource(RelNode rel) {
    if (rel instanceof Join || rel.getInputs().size() != 1) {
      return DatabasePushdown.databaseOf(rel) != null ? rel : inSource(rel);
    }
    RelNode input = withJoinsInSource(rel.getInput(0));
    return input == null ? null : rel.copy(rel.getTraitSet(), List.of(input));
  }

  /** The database or the JDBC convention that can run all of the tree. */
  private @Nullable Object sourceOf(RelNode rel) {
    RelNode converted = inSource(rel);
    return converted == null ? DatabasePushdown.databaseOf(rel) : converted.getConvention();
  }

  /** The tree in a JDBC convention, or null if no one source can run all of it. */
  private @Nullable RelNode inSource(RelNode rel) {
    if (rel.getConvention() instanceof JdbcConvention) {
      return rel;
    }
    List<RelNode> inputs = new ArrayList<>();
    JdbcConvention source = null;
    for (RelNode input : rel.getInputs()) {
      RelNode converted = inSource(input);
      if (converted == null
          || !(converted.getConvention() instanceof JdbcConvention own)
          || (source != null && !source.equals(own))) {
        return null;
      }
      source = own;
      inputs.add(converted);
    }
    if (source == null
        || !rel.getVariablesSet().isEmpty()
        || (rel instanceof Join join && !source.dialect.supportsJoinType(join.getJoinType()))) {
      return null;
    }
    for (RelOptRule rule : rules.computeIfAbsent(source, JdbcRules::rules)) {
      if (rule instanceof ConverterRule converter && rule.getOperand().matches(rel)) {
        return converter.convert(rel.copy(rel.getTraitSet(), inputs));
      }
    }
    return null;
  }
}
