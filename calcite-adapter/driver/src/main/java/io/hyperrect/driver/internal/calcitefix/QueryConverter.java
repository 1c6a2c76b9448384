package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Multiset;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.run.Aliases;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.prepare.Prepare;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelRoot;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.logical.LogicalAsofJoin;
import org.apache.calcite.rel.logical.LogicalCorrelate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSetOperator;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.MatchRecognizeScope;
import org.apache.calcite.sql.validate.SqlQualified;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Calcite's conversion of validated SQL to a plan, with outer columns and rows done rightly. */
public final class QueryConverter extends SqlToRelConverter {
  private static final int MOST_TABLES = 50_000;

  /** The queries whose expressions are being converted, from the outermost on. */
  private final List<Clauses> active = new ArrayList<>();

  /** The joins that are being converted, from the innermost on. */
  private final Deque<OpenJoin> joins = new ArrayDeque<>();

  private final Cancellation cancellation;
  private final Aliases aliases;

  private int depth;
  private int tables;

  /** The keys of the WITH queries that draw random values, and how often each is read. */
  private final IdentityHashMap<SqlWithItem, Long> drawn = new IdentityHashMap<>();

  private final Multiset<Long> reads = HashMultiset.create();

  /** A row whose columns the queries within can read. */
  private final class OuterRow {
    final CorrelationId id = cluster.createCorrel();

    /** The number of each column that is read. */
    final Map<Integer, Integer> columns = new HashMap<>();

    final RelDataType type;

    OuterRow(RelDataType type) {
      this.type = type;
    }

    RexNode column(int index, int distance) {
      return new OuterColumn(
          (RexFieldAccess) rexBuilder.makeFieldAccess(rexBuilder.makeCorrel(type, id), index),
          columns.computeIfAbsent(index, unused -> cluster.createCorrel().getId()),
          distance);
    }
  }

  /** A join, with its sides as far as they are converted. */
  private static final class OpenJoin {
    final SqlJoin join;
    @Nullable OuterRow left;
    @Nullable RelDataType right;

    OpenJoin(SqlJoin join) {
      this.join = join;
    }
  }

  public QueryConverter(
      RelOptTable.ViewExpander views,
      SqlValidator validator,
      Prepare.CatalogReader catalog,
      RelOptCluster cluster,
      SqlRexConvertletTable convertlets,
      Config config,
      StatementRun run) {
    super(
        views,
        validator,
        catalog,
        cluster,
        convertlets,
        config.withRelBuilderFactory(SelectListBuilder::new).withRemoveSortInSubQuery(false));
    cancellation = run;
    aliases = run.aliases();
  }

  @Override
  public RelRoot convertQuery(SqlNode query, boolean needsValidation, boolean top) {
    depth++;
    RelRoot root = super.convertQuery(query, needsValidation, top);
    depth--;
    if (depth == 0 && !reads.isEmpty()) {
      root = root.withRel(withoutSingleReads(root.rel));
    }
    // A view's columns stay hidden until the statement that reads it is converted.
    return depth > 0 || validator().config().embeddedQuery()
        ? root
        : root.withRel(OuterColumn.reveal(root.rel));
  }

  @Override
  protected Blackboard createBlackboard(
      SqlValidatorScope scope, @Nullable Map<String, RexNode> names, boolean top) {
    return names == null ? new Clauses(scope, top) : super.createBlackboard(scope, names, top);
  }

  @Override
  protected void convertFrom(
      Blackboard clauses, @Nullable SqlNode from, @Nullable List<String> names) {
    cancellation.check();

    if (from != null && ++tables > MOST_TABLES) {
      throw SqlPlace.error(
          from.getParserPosition(),
          ErrorCode.LIMIT_EXCEEDED,
          "The statement stands for over "
              + MOST_TABLES
              + " tables and joins, since each use of a WITH query counts anew. Keep some with CREATE TABLE AS.");
    }
    if (from instanceof SqlJoin join) {
      joins.push(new OpenJoin(join));
      super.convertFrom(clauses, from, names);
      joins.pop();
    } else {
      super.convertFrom(clauses, from, names);
    }
    if (from instanceof SqlWithItem item && Draws.areBelow(clauses.root())) {
      share(clauses, item);
    }
    if (from instanceof SqlCall call && call.getKind() == SqlKind.AS) {
      aliases.addTable(call.operand(1).toString(), clauses.root().getRowType().getFieldNames());
    }
    OpenJoin parent = joins.peek();
    if (parent != null && parent.left == null && parent.join.getLeft().equals(from)) {
      parent.left = new OuterRow(clauses.root().getRowType());
    } else if (parent != null && parent.join.getRight().equals(from)) {
      parent.right = clauses.root().getRowType();
    }
  }

  @Override
  protected RelNode createJoin(
      Blackboard clauses, RelNode left, RelNode right, RexNode condition, JoinRelType type) {
    OpenJoin open = joins.peek();
    OuterRow row =
        open == null || open.right == null || !clauses.scope.getNode().equals(open.join)
            ? null
            : open.left;
    boolean nested = RexUtil.SubQueryFinder.find(condition) != null;
    if (open == null || row == null || row.columns.isEmpty()) {
      // Calcite would move a part of the condition to one side, with a sub-query that reads both.
      return nested
          ? LogicalJoin.create(left, right, List.of(), condition, Set.of(), type)
          : super.createJoin(clauses, left, right, condition, type);
    } else if (type.generatesNullsOnLeft()) {
      throw SqlPlace.error(
          open.join.getRight().getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "The right side of a RIGHT or FULL join cannot read the columns of its left side");
    }
    RelNode side = right;
    if (type != JoinRelType.INNER && !condition.isAlwaysTrue()) {
      int width = row.type.getFieldCount();
      side =
          LogicalFilter.create(
              right,
              RexTraits.substitute(
                  condition,
                  field ->
                      field.getIndex() < width
                          ? row.column(field.getIndex(), 0)
                          : RexInputRef.of(field.getIndex() - width, right.getRowType())));
    }
    RelNode lateral =
        LogicalCorrelate.create(
            left, side, List.of(), row.id, ImmutableBitSet.of(row.columns.keySet()), type);
    return type != JoinRelType.INNER || condition.isAlwaysTrue()
        ? lateral
        : LogicalFilter.create(lateral, condition);
  }

  /** Calcite would move a key's expression into its side, and not tell the match condition. */
  @Override
  protected RelNode createAsofJoin(
      SqlParserPos position,
      Blackboard clauses,
      RelNode left,
      RelNode right,
      RexNode keys,
      RexNode match,
      JoinRelType type) {
    OuterRow row = requireNonNull(joins.peek()).left;
    if (row != null && !row.columns.isEmpty()) {
      throw SqlPlace.error(
          position,
          ErrorCode.INVALID_QUERY,
          "The right side of an ASOF join cannot read the columns of its left side");
    }
    return LogicalAsofJoin.create(left, right, List.of(), keys, match, type, ImmutableList.of());
  }

  /**
   * Calcite checks the body's types as if it were a statement, though a UNION may have widened
   * them.
   */
  @Override
  public RelRoot convertWith(SqlWith with, boolean top) {
    return top ? super.convertWith(with, true) : convertQueryRecursive(with.body, false, null);
  }

  @Override
  protected RelNode convertSetOp(SqlCall call) {
    SqlValidatorNamespace union = validator().getNamespace(call);
    if (union == null
        || !(union.getEnclosingNode() instanceof SqlWithItem item)
        || !RecursiveTypes.recurs(item)) {
      RelNode rows = super.convertSetOp(call);
      return union == null ? rows : withListsAsValidated(rows, union.getRowType());
    }
    return RecursiveUnions.of(
        item.name.getSimple(),
        convertQueryRecursive(call.operand(0), false, null).project(),
        convertQueryRecursive(call.operand(1), false, null).project(),
        ((SqlSetOperator) call.getOperator()).isAll(),
        union.getRowType());
  }

  @Override
  protected RelNode createAggregate(
      Blackboard clauses,
      ImmutableBitSet keys,
      ImmutableList<ImmutableBitSet> sets,
      List<AggregateCall> calls) {
    if (clauses instanceof Clauses own) {
      own.grouped = true;
    }
    if (Set.copyOf(sets).size() < sets.size() && Draws.areBelow(clauses.root())) {
      // Calcite reads the input again for a set that comes again.
      clauses.setRoot(SharedRows.of(clauses.root(), SharedRows.newKey()), false);
    }
    if (GroupingCalls.areIn(sets, calls)) {
      return new GroupingCalls(clauses.root(), keys, sets, calls).plan();
    }
    // Without keys or calls Calcite makes one row, however many empty sets there are.
    RelDataType count = typeFactory.createSqlType(SqlTypeName.BIGINT);
    return super.createAggregate(
        clauses,
        keys,
        sets,
        calls.isEmpty() && keys.isEmpty() && sets.size() > 1
            ? List.of(AggregateCalls.create(AggregateKind.COUNT, List.of(), -1, count))
            : calls);
  }

  /** Gives all readers of a WITH query that draws random values the same rows. */
  private void share(Blackboard clauses, SqlWithItem item) {
    Long key = drawn.computeIfAbsent(item, unused -> SharedRows.newKey());
    reads.add(key);
    if (!OuterColumn.isFreeIn(clauses.root(), 0, Set.of())) {
      clauses.setRoot(SharedRows.of(clauses.root(), key), true);
    } else if (reads.count(key) > 1) {
      throw SqlPlace.error(
          item.name.getParserPosition(),
          ErrorCode.NOT_SUPPORTED,
          "Not supported: reading a WITH query twice that draws random values for an outer query's row.");
    }
  }

  /** A query that only the statement's FROM reads, once, need not be kept. */
  private RelNode withoutSingleReads(RelNode rel) {
    if (rel instanceof SharedRows shared && reads.count(shared.key()) == 1) {
      return withoutSingleReads(shared.getInput());
    }
    List<RelNode> inputs = new ArrayList<>(rel.getInputs());
    for (int i = 0;
        i < (rel instanceof Correlate || rel instanceof RepeatUnion ? 1 : inputs.size());
        i++) {
      inputs.set(i, withoutSingleReads(inputs.get(i)));
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  /**
   * Calcite casts a list for a set operation to a type with NULL, and forgets that it did. The
   * values are as the validator says.
   */
  private RelNode withListsAsValidated(RelNode rows, RelDataType validated) {
    RelDataTypeFactory.Builder type = typeFactory.builder();
    for (RelDataTypeField field : rows.getRowType().getFieldList()) {
      boolean nullable = validated.getFieldList().get(field.getIndex()).getType().isNullable();
      type.add(
          field.getName(),
          SqlTypeUtil.isArray(field.getType()) && !nullable
              ? typeFactory.createTypeWithNullability(field.getType(), false)
              : field.getType());
    }
    return RecursiveUnions.cast(rows, type.build());
  }

  private SqlValidator validator() {
    return requireNonNull(validator);
  }

  /** Where a table's columns start in a part of FROM, or -1 if it is not there. */
  private int offsetOf(SqlValidatorNamespace table, SqlNode part) {
    if (!(part instanceof SqlJoin join)) {
      return table.equals(validator().getNamespace(part)) ? 0 : -1;
    }
    int right = offsetOf(table, join.getRight());
    return right < 0
        ? offsetOf(table, join.getLeft())
        : requireNonNull(validator().getNamespace(join.getLeft())).getRowType().getFieldCount()
            + right;
  }

  /**
   * The context in which the expressions of one query, or of one join's condition, are converted.
   */
  private final class Clauses extends Blackboard {
    private final Map<RelDataType, OuterRow> rows = new HashMap<>();
    private final @Nullable OpenJoin enclosingJoin = joins.peek();
    private boolean grouped;

    Clauses(SqlValidatorScope scope, boolean top) {
      super(scope, null, top);
    }

    @Override
    public RexNode convertExpression(SqlNode expression) {
      cancellation.check();
      active.add(this);
      RexNode result = convertAlsoLists(expression);
      active.remove(active.size() - 1);
      StatementShape.limitCopies(expression, result);
      return result;
    }

    /**
     * Calcite converts the lists of IN beforehand, and overlooks many in a grouped query: in ORDER
     * BY, in QUALIFY and in windows. Only its failure tells which.
     */
    private RexNode convertAlsoLists(SqlNode expression) {
      try {
        return super.convertExpression(expression);
      } catch (NullPointerException overlooked) {
        SqlNode comparisons = RowPredicates.spellOutList(expression);
        if (comparisons == null) {
          throw overlooked;
        }
        return super.convertExpression(comparisons);
      }
    }

    @Override
    public RexNode visit(SqlCall call) {
      if ((call.getKind() == SqlKind.EQUALS || call.getKind() == SqlKind.IS_NOT_DISTINCT_FROM)
          && call.operand(0) instanceof SqlIdentifier left
          && call.operand(1) instanceof SqlIdentifier right) {
        aliases.equate(left.names, right.names);
      }
      if (call.getOperator() instanceof ColumnPosition column) {
        SqlNode from = requireNonNull(((SqlSelect) scope.getNode()).getFrom());
        return RexInputRef.of(offsetOf(column.table(), from) + column.index(), root().getRowType());
      }
      RexNode compared = RowPredicates.convert(call, this);
      compared = compared == null ? CharPadding.between(call, this) : compared;
      return compared == null ? super.visit(call) : compared;
    }

    @Override
    public RexNode visit(SqlIdentifier name) {
      if (name.isStar()
          || scope instanceof MatchRecognizeScope
          || validator().makeNullaryCall(name) != null) {
        return super.visit(name);
      }
      SqlQualified qualified = scope.fullyQualify(name);
      SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
      scope.resolve(qualified.prefix(), validator().getCatalogReader().nameMatcher(), false, found);
      if (found.count() != 1 || qualified.suffix().isEmpty()) {
        return super.visit(name);
      }
      RexNode lateral = lateralColumn(found.only().namespace, qualified.suffix());
      if (lateral != null) {
        return lateral;
      }
      Clauses owner =
          active.stream()
              .filter(each -> each.scope.equals(found.only().scope))
              .findFirst()
              .orElse(this);
      if (!owner.equals(this)) {
        int distance = Set.copyOf(active.subList(active.indexOf(owner), active.size())).size() - 1;
        return RexTraits.substitute(
            owner.convertExpression(qualified.identifier),
            field -> owner.column(field.getIndex(), distance));
      } else if (grouped) {
        throw SqlPlace.error(
            name.getParserPosition(),
            ErrorCode.INVALID_QUERY,
            "Expression '" + name + "' is not being grouped");
      }
      return super.visit(name);
    }

    /** Null unless the table is to the left of a part of FROM that is being converted. */
    private @Nullable RexNode lateralColumn(SqlValidatorNamespace table, List<String> path) {
      for (OpenJoin open : joins) {
        OuterRow left = open.right == null ? open.left : null;
        int offset = left == null ? -1 : offsetOf(table, open.join.getLeft());
        if (left != null && offset >= 0) {
          RexNode value =
              left.column(
                  offset
                      + requireNonNull(table.getRowType().getField(path.get(0), true, false))
                          .getIndex(),
                  0);
          for (String field : Util.skip(path)) {
            value = rexBuilder.makeFieldAccess(value, field, true);
          }
          return value;
        }
      }
      return null;
    }

    /** A field of this query's input, for a sub-query to read. */
    private RexNode column(int index, int distance) {
      if (enclosingJoin == null || !scope.getNode().equals(enclosingJoin.join)) {
        return row(root().getRowType()).column(index, distance);
      }
      OpenJoin open = enclosingJoin;
      OuterRow left = requireNonNull(open.left);
      RelDataType right = requireNonNull(open.right);
      if (left.columns.isEmpty() || open.join.getJoinType() != JoinType.LEFT) {
        return row(SqlValidatorUtil.createJoinType(typeFactory, left.type, right, null, List.of()))
            .column(index, distance);
      }
      // The condition of a left lateral join becomes a filter on its right side.
      int width = left.type.getFieldCount();
      return index < width ? left.column(index, 0) : row(right).column(index - width, distance);
    }

    private OuterRow row(RelDataType type) {
      return rows.computeIfAbsent(type, OuterRow::new);
    }
  }
}
