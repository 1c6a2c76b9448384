package io.hyperrect.driver.internal.optimize;

import com.google.common.collect.ImmutableList;
import io.hyperrect.driver.internal.aggregate.WindowFunction;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Collect;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexFieldCollation;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.rex.RexWindowExclusion;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.Program;
import org.jspecify.annotations.Nullable;

/**
 * Lets the ORDER BY of a view or of a query in FROM count where it does in PostgreSQL: through
 * filters and projections, for the result, a LIMIT, a list of values, and a window without an
 * order. That operator takes the order as its own, so it holds on any number of machines. Every
 * other sort without a limit is dropped.
 */
public final class SubQueryOrders {
  private final RexShuttle subQueries =
      new RexShuttle() {
        @Override
        public RexNode visitSubQuery(RexSubQuery query) {
          RelNode plan =
              query.isA(SqlKind.ARRAY_QUERY_CONSTRUCTOR) ? inOrder(query.rel) : visit(query.rel);
          return super.visitSubQuery(plan.equals(query.rel) ? query : query.clone(plan));
        }
      };

  /** An operator's columns, perhaps followed by more, and the order that they stand for. */
  private record Ordered(RelNode rel, List<RelFieldCollation> keys) {}

  private SubQueryOrders() {}

  public static Program program() {
    return (planner, plan, traits, materializations, lattices) ->
        new SubQueryOrders().inOrder(plan);
  }

  /** The operator, for a reader to whom its order matters. */
  private RelNode inOrder(RelNode rel) {
    if (rel instanceof Sort sort) {
      return sorted(sort);
    } else if (rel instanceof Project project
        && project.getInput() instanceof Sort sort
        && project.getProjects().stream().allMatch(RexInputRef.class::isInstance)) {
      return withInputs(rel, List.of(sorted(sort)));
    }
    return isOrdered(rel) ? sorted(ordered(rel), null, null, rel.getRowType()) : visit(rel);
  }

  private RelNode visit(RelNode rel) {
    if (rel instanceof Sort sort) {
      return isLimited(sort) ? sorted(sort) : visit(sort.getInput());
    } else if (rel instanceof Aggregate aggregate
        && aggregate.getAggCallList().stream().anyMatch(SubQueryOrders::wantsOrder)
        && isOrdered(aggregate.getInput())) {
      Ordered input = ordered(aggregate.getInput());
      return aggregate.copy(
          aggregate.getTraitSet(),
          input.rel,
          aggregate.getGroupSet(),
          aggregate.getGroupSets(),
          aggregate.getAggCallList().stream()
              .map(
                  call ->
                      wantsOrder(call) ? call.withCollation(RelCollations.of(input.keys)) : call)
              .toList());
    } else if (rel instanceof Project project
        && project.containsOver()
        && isOrdered(project.getInput())) {
      return shaped(ordered(project).rel, rel.getRowType());
    }
    return withInputs(
        rel,
        rel.getInputs().stream()
            .map(input -> rel instanceof Collect ? inOrder(input) : visit(input))
            .toList());
  }

  private RelNode sorted(Sort sort) {
    return sort.getCollation().getKeys().isEmpty() && isOrdered(sort.getInput())
        ? sorted(ordered(sort.getInput()), sort.offset, sort.fetch, sort.getRowType())
        : withInputs(sort, List.of(visit(sort.getInput())));
  }

  private static RelNode sorted(
      Ordered rows, @Nullable RexNode offset, @Nullable RexNode fetch, RelDataType type) {
    return shaped(LogicalSort.create(rows.rel, RelCollations.of(rows.keys), offset, fetch), type);
  }

  private static boolean isOrdered(RelNode rel) {
    if (rel instanceof Sort sort && !sort.getCollation().getKeys().isEmpty()) {
      return true;
    } else if (rel instanceof Project project && hasOwnOrder(project)) {
      return false;
    }
    return (rel instanceof Sort || rel instanceof Filter || rel instanceof Project)
        && isOrdered(rel.getInput(0));
  }

  /** PostgreSQL sorts the rows anew for such a window. */
  private static boolean hasOwnOrder(Project project) {
    return project.getProjects().stream()
        .anyMatch(
            each ->
                RexTraits.contains(
                    each,
                    node -> node instanceof RexOver over && !over.getWindow().orderKeys.isEmpty()));
  }

  private Ordered ordered(RelNode rel) {
    if (rel instanceof Sort sort && !sort.getCollation().getKeys().isEmpty()) {
      return new Ordered(visit(sort), sort.getCollation().getFieldCollations());
    }
    Ordered input = ordered(rel.getInput(0));
    if (rel instanceof Sort limit) {
      return new Ordered(
          sorted(input, limit.offset, limit.fetch, input.rel.getRowType()), input.keys);
    }
    if (!(rel instanceof Project project)) {
      return new Ordered(withInputs(rel, List.of(input.rel)), input.keys);
    }
    List<RexNode> columns = new ArrayList<>(subQueries.apply(project.getProjects()));
    columns.replaceAll(column -> withWindowsOrdered(column, input));
    List<RelFieldCollation> keys = new ArrayList<>();
    for (RelFieldCollation key : input.keys) {
      RexNode value = RexInputRef.of(key.getFieldIndex(), input.rel.getRowType());
      if (!columns.contains(value)) {
        columns.add(value);
      }
      keys.add(key.withFieldIndex(columns.indexOf(value)));
    }
    return new Ordered(
        LogicalProject.create(
            input.rel, List.of(), columns, (List<String>) null, project.getVariablesSet()),
        keys);
  }

  /** Where all rows tie, only the functions that go by position can tell an order. */
  private static RexNode withWindowsOrdered(RexNode column, Ordered input) {
    return column.accept(
        new RexShuttle() {
          @Override
          public RexNode visitOver(RexOver over) {
            RexWindow window = over.getWindow();
            WindowFunction function = WindowFunction.of(over);
            boolean whole =
                window.getLowerBound().isUnbounded() && window.getUpperBound().isUnbounded();
            boolean counts =
                function != null
                    && switch (function.windowKind()) {
                      case ROW_NUMBER, NTILE, LAG, LEAD -> true;
                      case RANK, DENSE_RANK, PERCENT_RANK, CUME_DIST -> false;
                      default ->
                          (window.isRows() || whole)
                              && window.getExclude() == RexWindowExclusion.EXCLUDE_NO_OTHER;
                    };
            if (!counts || !window.orderKeys.isEmpty()) {
              return over;
            }
            ImmutableList<RexFieldCollation> order =
                input.keys.stream()
                    .map(
                        key ->
                            new RexFieldCollation(
                                RexInputRef.of(key.getFieldIndex(), input.rel.getRowType()),
                                words(key)))
                    .collect(ImmutableList.toImmutableList());
            return input
                .rel
                .getCluster()
                .getRexBuilder()
                .makeOver(
                    over.getType(),
                    over.getAggOperator(),
                    over.getOperands(),
                    window.partitionKeys,
                    order,
                    window.getLowerBound(),
                    window.getUpperBound(),
                    window.getExclude(),
                    window.isRows(),
                    true,
                    false,
                    over.isDistinct(),
                    over.ignoreNulls());
          }
        });
  }

  private static Set<SqlKind> words(RelFieldCollation key) {
    SqlKind nulls =
        key.nullDirection == RelFieldCollation.NullDirection.FIRST
            ? SqlKind.NULLS_FIRST
            : SqlKind.NULLS_LAST;
    return key.direction.isDescending() ? Set.of(SqlKind.DESCENDING, nulls) : Set.of(nulls);
  }

  private static boolean wantsOrder(AggregateCall call) {
    AggregateKind kind = AggregateKind.of(call.getAggregation());
    return kind != null
        && kind.isListing()
        && !call.isDistinct()
        && call.getCollation().getKeys().isEmpty();
  }

  private static boolean isLimited(Sort sort) {
    return sort.offset != null || sort.fetch != null;
  }

  private RelNode withInputs(RelNode rel, List<RelNode> inputs) {
    RelNode copy = rel;
    if (!inputs.equals(rel.getInputs())) {
      // The order that it may claim was its old input's.
      copy =
          rel.copy(
              rel instanceof Sort
                  ? rel.getTraitSet()
                  : rel.getTraitSet().replace(RelCollations.EMPTY),
              inputs);
    }
    return copy.accept(subQueries);
  }

  /** The first columns, with the names of a type. */
  private static RelNode shaped(RelNode rel, RelDataType type) {
    return rel.getRowType().equals(type)
        ? rel
        : LogicalProject.create(
            rel,
            List.of(),
            rel.getCluster().getRexBuilder().identityProjects(type),
            type,
            Set.of());
  }
}
