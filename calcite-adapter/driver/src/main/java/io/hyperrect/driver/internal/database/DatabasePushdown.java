package io.hyperrect.driver.internal.database;

import static java.util.Objects.requireNonNull;

import com.google.common.math.LongMath;
import io.hyperrect.internal.rex.RexTraits;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * Replaces each part of a logical plan that one database can run by a {@link DatabaseQuery}. Of a
 * filter that it cannot run whole, it gets the conditions that it can, and only needed columns are
 * fetched.
 */
public final class DatabasePushdown {
  /** Some databases take about 2,000 parameters, and each makes the generated method longer. */
  private static final int MAX_ARGUMENTS = 1000;

  private DatabasePushdown() {}

  /** The plan with its databases' parts replaced. It has no sub-queries left. */
  public static RelNode apply(RelNode rel) {
    Database database = firstDatabase(rel);
    if (database == null) {
      return rel;
    }
    RelNode query = query(new SelectWriter(database).write(rel), rel);
    if (query == null) {
      query = rel instanceof Sort sort ? firstRows(sort, database) : inPart(rel, database);
    }
    return query != null
        ? query
        : rel.copy(
            rel.getTraitSet(), rel.getInputs().stream().map(DatabasePushdown::apply).toList());
  }

  /** The database that can run all of the tree, if there is one. */
  public static @Nullable Database databaseOf(RelNode rel) {
    Database database = firstDatabase(rel);
    return database != null && new SelectWriter(database).write(rel) != null ? database : null;
  }

  /** Whether the plan reads any database's table. */
  public static boolean readsDatabase(RelNode rel) {
    return firstDatabase(rel) != null;
  }

  private static @Nullable Database firstDatabase(RelNode rel) {
    DatabaseTable table = DatabaseTable.scannedBy(rel);
    Database found = table == null ? null : table.database();
    for (RelNode input : rel.getInputs()) {
      found = found == null ? firstDatabase(input) : found;
    }
    return found;
  }

  private static @Nullable RelNode query(SelectWriter.@Nullable Select select, RelNode original) {
    DatabaseStatement statement = select == null ? null : select.toStatement(original.getRowType());
    return statement == null || statement.arguments().size() > MAX_ARGUMENTS
        ? null
        : new DatabaseQuery(statement, original);
  }

  /** The sort stays, for the few rows that come: a plan relies on no order of its inputs. */
  private static @Nullable RelNode firstRows(Sort sort, Database database) {
    if (!(sort.fetch instanceof RexLiteral fetch)
        || (sort.offset != null && !(sort.offset instanceof RexLiteral))) {
      return null;
    }
    long count =
        LongMath.saturatedAdd(
            count(fetch), sort.offset instanceof RexLiteral offset ? count(offset) : 0);
    SelectWriter.Select input = new SelectWriter(database).write(sort.getInput());
    RelNode limited =
        LogicalSort.create(
            sort.getInput(),
            RelCollations.EMPTY,
            null,
            sort.getCluster().getRexBuilder().makeBigintLiteral(BigDecimal.valueOf(count)));
    RelNode query = query(input == null ? null : input.first(sort, count), limited);
    return query == null ? null : sort.copy(sort.getTraitSet(), List.of(query));
  }

  private static long count(RexLiteral literal) {
    return requireNonNull(literal.getValueAs(BigDecimal.class))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  /** A projection, a filter or one above the other, over what the database can run. */
  private static @Nullable RelNode inPart(RelNode rel, Database database) {
    RelNode below = rel instanceof Project ? rel.getInput(0) : rel;
    RelNode input = below instanceof Filter ? below.getInput(0) : below;
    SelectWriter.Select whole = input.equals(rel) ? null : new SelectWriter(database).write(input);
    if (whole == null) {
      return null;
    }
    SelectWriter.Select select = whole.open();
    List<RexNode> sent = new ArrayList<>();
    List<RexNode> kept = new ArrayList<>();
    for (RexNode condition :
        RelOptUtil.conjunctions(below instanceof Filter filter ? filter.getCondition() : null)) {
      String sql = select.terms(rel).condition(condition);
      (sql == null ? kept : sent).add(condition);
      sql = sql == null ? select.terms(rel).weakened(condition) : sql;
      if (sql != null) {
        select.where(sql);
      }
    }
    RexBuilder rexBuilder = rel.getCluster().getRexBuilder();
    List<RexNode> projects =
        rel instanceof Project project
            ? project.getProjects()
            : List.copyOf(rexBuilder.identityProjects(rel.getRowType()));
    List<Integer> used = RexTraits.fields(projects).union(RexTraits.fields(kept)).asList();
    select.keep(used);
    RelNode query = query(select, RelOptUtil.createProject(filtered(input, sent), used));
    if (query == null) {
      return null;
    }
    UnaryOperator<RexNode> renumber =
        expression ->
            RexTraits.substitute(
                expression,
                field -> new RexInputRef(used.indexOf(field.getIndex()), field.getType()));
    RelNode result = filtered(query, kept.stream().map(renumber).toList());
    return rel instanceof Project project
        ? project.copy(
            project.getTraitSet(),
            result,
            projects.stream().map(renumber).toList(),
            rel.getRowType())
        : result;
  }

  private static RelNode filtered(RelNode input, List<RexNode> conditions) {
    return conditions.isEmpty()
        ? input
        : LogicalFilter.create(
            input, RexUtil.composeConjunction(input.getCluster().getRexBuilder(), conditions));
  }
}
