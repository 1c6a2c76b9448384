package io.hyperrect.driver.internal.unnest;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.internal.rule.Correlations;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AsofJoin;
import org.apache.calcite.rel.core.Collect;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * Removes sub-queries and lateral joins from a plan.
 *
 * <p>A correlated plan is rebuilt from its leaves up as a {@link Decorrelated}: conditions on the
 * outer row are pulled up, until they become those of a join with the outer rows. They pass an
 * aggregate, a window or a limit as further keys of its groups. Only where that needs the outer
 * values themselves, because a condition is no equality or a select list reads them, is the plan
 * joined with their distinct values, the domain.
 *
 * <p>A {@link Correlate} remains for an operator that has no such form, like UNNEST, and where the
 * domain is needed but the outer query might not give the same values twice.
 */
public final class Unnesting {
  /** Each projection that uses a computed column twice doubles the size of what is inlined. */
  private static final int MAX_INLINED_NODES = 300;

  private final OuterReferences references = new OuterReferences();
  private final IdentityHashMap<RelNode, RelNode> planned = new IdentityHashMap<>();
  private final OuterRows none;
  private final boolean engineJoins;
  private final Cancellation cancellation;

  private Unnesting(RelOptCluster cluster, boolean engineJoins, Cancellation cancellation) {
    this.none = new OuterRows(LogicalValues.createOneRow(cluster), Map.of());
    this.engineJoins = engineJoins;
    this.cancellation = cancellation;
  }

  /**
   * The plan without sub-queries. Each of its operators must {@link Correlations#declare declare}
   * the variables that stand for its rows.
   *
   * @param engineJoins whether to use semi-joins, anti-joins and checks, which a database could not
   *     be sent
   */
  public static RelNode apply(RelNode root, boolean engineJoins, Cancellation cancellation) {
    return new Unnesting(root.getCluster(), engineJoins, cancellation).plan(root);
  }

  boolean usesEngineJoins() {
    return engineJoins;
  }

  Set<RexNode> referencesOf(RelNode rel) {
    return references.freeIn(rel);
  }

  /** Unnests within a plan, and leaves its own references to enclosing rows as they are. */
  RelNode plan(RelNode rel) {
    RelNode result = planned.get(rel);
    if (result == null) {
      cancellation.check();
      if (rel instanceof Correlate || hasSubQueries(rel)) {
        Decorrelated rows = rebuild(rel, none);
        result = Rels.shaped(rows.rel(), rows.columns(), rel.getRowType());
      } else {
        List<RelNode> inputs = rel.getInputs().stream().map(this::plan).toList();
        result = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
      }
      planned.put(rel, result);
    }
    return result;
  }

  Decorrelated rows(RelNode rel, OuterRows outer) {
    return parametersOf(rel, outer).isEmpty()
        ? Decorrelated.of(outer, plan(rel))
        : rebuild(rel, outer);
  }

  /**
   * Null unless the plan is a constant row or a total, with plain filters and projections above.
   */
  @Nullable SingleRow singleRow(RelNode rel, OuterRows outer) {
    if (rel instanceof Values values) {
      return values.getTuples().size() == 1
          ? new SingleRow(null, null, List.copyOf(values.getTuples().get(0)), List.of())
          : null;
    } else if (isTotal(rel) && parametersOf(rel, outer).isEmpty()) {
      return SingleRow.of(plan(rel));
    } else if (rel instanceof Aggregate aggregate) {
      return CorrelatedGroups.isSingleRow(aggregate)
          ? CorrelatedGroups.total(rows(aggregate.getInput(), outer), aggregate.getAggCallList())
          : null;
    } else if (rel instanceof Project project
        && project.getProjects().stream().allMatch(RexTraits::isMovable)) {
      SingleRow row = singleRow(project.getInput(), outer);
      return row == null ? null : row.withColumns(Rels.map(project.getProjects(), row::inline));
    } else if (rel instanceof Filter filter && RexTraits.isMovable(filter.getCondition())) {
      SingleRow row = singleRow(filter.getInput(), outer);
      return row == null ? null : row.where(row.inline(filter.getCondition()));
    }
    return null;
  }

  private static boolean isTotal(RelNode rel) {
    return rel instanceof Project
        ? isTotal(rel.getInput(0))
        : rel instanceof Collect
            || (rel instanceof Aggregate aggregate
                && aggregate.getGroupCount() == 0
                && aggregate.getGroupSets().size() == 1);
  }

  private List<RexNode> parametersOf(RelNode rel, OuterRows outer) {
    return outer.isEmpty()
        ? List.of()
        : references.freeIn(rel).stream().filter(outer::isParameter).toList();
  }

  private Decorrelated rebuild(RelNode rel, OuterRows outer) {
    cancellation.check();
    if (rel instanceof Filter filter) {
      return new SubQueries(this, filter, rows(filter.getInput(), outer))
          .filter(filter.getCondition());
    } else if (rel instanceof Project project) {
      return project(
          new SubQueries(this, project, rows(project.getInput(), outer))
              .project(project.getProjects()));
    } else if (rel instanceof Aggregate aggregate) {
      return CorrelatedGroups.groups(rows(aggregate.getInput(), outer), aggregate);
    } else if (rel instanceof Sort sort) {
      return CorrelatedWindows.limit(rows(sort.getInput(), outer), sort);
    } else if (rel instanceof Correlate lateral) {
      return new SubQueries(this, lateral, rows(lateral.getLeft(), outer))
          .lateral(lateral.getRight(), lateral.getJoinType());
    } else if (rel instanceof Join join && !(join instanceof AsofJoin)) {
      return !hasSubQueries(join)
          ? CorrelatedJoins.join(
              rows(join.getLeft(), outer),
              rows(join.getRight(), outer),
              join.getJoinType(),
              join.getCondition())
          : rows(CorrelatedJoins.withoutSubQueries(join), outer);
    } else if (rel instanceof SetOp set) {
      List<RexNode> parameters = parametersOf(set, outer);
      List<RelNode> inputs =
          set.getInputs().stream()
              .map(input -> rows(input, outer).withParameters(parameters))
              .toList();
      return Decorrelated.over(
              outer, set.copy(set.getTraitSet(), inputs), Rels.width(set), parameters)
          .rows();
    }
    outer.requireLoop();
    return Decorrelated.of(outer, rel);
  }

  /** Columns stay expressions until they are needed, where that changes neither value nor size. */
  private static Decorrelated project(Decorrelated rows) {
    boolean lazy =
        rows.columns().stream()
            .allMatch(each -> RexTraits.isMovable(each) && each.nodeCount() <= MAX_INLINED_NODES);
    return lazy ? rows : CorrelatedWindows.compute(rows, rows.columns());
  }

  private static boolean hasSubQueries(RelNode rel) {
    return rel instanceof Project project
        ? RexUtil.SubQueryFinder.containsSubQuery(project)
        : rel instanceof Filter filter
            ? RexUtil.SubQueryFinder.containsSubQuery(filter)
            : rel instanceof Join join && RexUtil.SubQueryFinder.containsSubQuery(join);
  }
}
