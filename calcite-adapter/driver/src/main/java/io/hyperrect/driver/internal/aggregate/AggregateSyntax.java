package io.hyperrect.driver.internal.aggregate;

import io.hyperrect.driver.internal.calcitefix.RepeatedSets;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.engine.operator.window.WindowKind;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlBinaryOperator;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelectKeyword;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.util.Litmus;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Brings the many spellings of an aggregate or a window function to one form, before validation. Of
 * a plain aggregate that is the call, then WITHIN GROUP, then FILTER. Before OVER it is a {@link
 * WindowFunction}.
 */
public final class AggregateSyntax {
  private static final Set<SqlKind> CLAUSES =
      EnumSet.of(SqlKind.FILTER, SqlKind.WITHIN_GROUP, SqlKind.IGNORE_NULLS, SqlKind.RESPECT_NULLS);
  private static final Set<SqlKind> LISTINGS =
      EnumSet.of(SqlKind.STRING_AGG, SqlKind.GROUP_CONCAT, SqlKind.ARRAY_AGG);
  private static final Set<SqlKind> DIRECTIONS =
      EnumSet.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST);

  private static final Set<SqlKind> SETS =
      EnumSet.of(SqlKind.ROLLUP, SqlKind.CUBE, SqlKind.GROUPING_SETS);

  private final SqlValidator validator;
  private final SqlParserPos position;
  private final SqlCall call;
  private final List<SqlNode> arguments;
  private SqlOperator function;
  private List<SqlNode> order = List.of();
  private @Nullable SqlNode filter;
  private boolean distinct;
  private boolean ignoreNulls;

  /** Takes a call apart, with all of its clauses. */
  private AggregateSyntax(SqlCall whole, SqlValidator validator) {
    this.validator = validator;
    position = whole.getParserPosition();
    SqlCall inner = whole;
    for (;
        CLAUSES.contains(inner.getKind()) && inner.operand(0) instanceof SqlCall;
        inner = inner.operand(0)) {
      switch (inner.getKind()) {
        case FILTER -> filter = SqlUtil.andExpressions(filter, inner.operand(1));
        case WITHIN_GROUP -> orderBy(inner.operand(1));
        default -> ignoreNulls |= inner.getKind() == SqlKind.IGNORE_NULLS;
      }
    }
    countRowsOfNulls(inner);
    call = inner;
    function = inner.getOperator();
    arguments = new ArrayList<>(inner.getOperandList());
    SqlLiteral quantifier = inner.getFunctionQuantifier();
    distinct = quantifier != null && quantifier.getValue() == SqlSelectKeyword.DISTINCT;
  }

  /**
   * Writes {@code JSON_AGG} or {@code JSON_OBJECT_AGG}, with its clauses, as the JSON of {@code
   * ARRAY_AGG}. It must see a node before its operands are rewritten.
   */
  public static @Nullable SqlNode withoutJsonAgg(@Nullable SqlNode node) {
    SqlCall clause = null;
    SqlNode inner = node;
    while (inner instanceof SqlCall outer
        && (outer.isA(CLAUSES) || outer.getKind() == SqlKind.OVER)) {
      clause = outer;
      inner = outer.operand(0);
    }
    if (node == null
        || !(inner instanceof SqlCall call)
        || !(call.getOperator() instanceof SqlUnresolvedFunction function)
        || !function.getName().matches("(?i)JSONB?(_OBJECT)?_AGG")) {
      return node;
    }
    SqlParserPos place = call.getParserPosition();
    boolean object = function.getName().matches("(?i).*OBJECT.*");
    if (call.operandCount() != (object ? 2 : 1)) {
      throw SqlPlace.error(
          place,
          ErrorCode.INVALID_QUERY,
          function.getName() + (object ? " takes a key and a value" : " takes one value"));
    }
    // A pair, unlike an object, takes the NULL key of a row that FILTER drops.
    SqlNode element =
        object
            ? ScalarFunctions.get("JSON_BUILD_ARRAY").createCall(place, call.getOperandList())
            : call.operand(0);
    SqlCall list =
        AggregateKind.ARRAY_AGG.function().createCall(call.getFunctionQuantifier(), place, element);
    if (clause != null) {
      clause.setOperand(0, list);
    }
    return ScalarFunctions.get(object ? "$JSON_OBJECT_AGG" : "$JSON_AGG")
        .createCall(node.getParserPosition(), clause == null ? list : node);
  }

  /** The normal form of a node whose operands have theirs. Most nodes are left as they are. */
  public static SqlNode normalize(SqlNode node, SqlValidator validator) {
    if (node instanceof SqlCall parent && !CLAUSES.contains(parent.getKind())) {
      parent.getOperandList().forEach(AggregateSyntax::checkComplete);
    } else if (node instanceof SqlNodeList list) {
      list.forEach(AggregateSyntax::checkComplete);
    }
    if (node instanceof SqlWindow window) {
      FrameSyntax.normalize(window);
    } else if (node instanceof SqlCall call && call.isA(SETS)) {
      return RepeatedSets.spellOut(call);
    } else if (node instanceof SqlCall over
        && over.getKind() == SqlKind.OVER
        && over.operand(0) instanceof SqlCall call) {
      over.setOperand(0, new AggregateSyntax(call, validator).windowed(call));
      FrameSyntax.withoutImplicitOrder(over.operand(1));
    } else if (node instanceof SqlCall call
        && (CLAUSES.contains(call.getKind()) || call.getOperator().isAggregator())) {
      return new AggregateSyntax(call, validator).grouped(call);
    }
    return node;
  }

  /** Calcite takes a row that has only NULL for NULL itself, so a counted row gets a constant. */
  private static void countRowsOfNulls(SqlCall call) {
    if (call.getKind() == SqlKind.COUNT
        && call.operandCount() == 1
        && call.operand(0) instanceof SqlCall row
        && row.getKind() == SqlKind.ROW
        && !(Util.last(row.getOperandList()) instanceof SqlLiteral last
            && last.getValue() != null)) {
      List<SqlNode> fields = new ArrayList<>(row.getOperandList());
      fields.add(SqlLiteral.createBoolean(true, row.getParserPosition()));
      call.setOperand(0, SqlStdOperatorTable.ROW.createCall(row.getParserPosition(), fields));
    }
  }

  /** A percentile that is still Calcite's has not been given its values. */
  private static void checkComplete(@Nullable SqlNode node) {
    if (node instanceof SqlCall call && CLAUSES.contains(call.getKind())) {
      checkComplete(call.operand(0));
    } else if (node instanceof SqlCall call
        && (call.getKind() == SqlKind.PERCENTILE_CONT
            || call.getKind() == SqlKind.PERCENTILE_DISC)) {
      throw SqlPlace.error(
          call.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          call.getOperator().getName() + " needs WITHIN GROUP (ORDER BY value), with one value");
    }
  }

  private SqlCall grouped(SqlCall whole) {
    AggregateKind kind = resolve();
    if (kind == null || (ignoreNulls && !kind.isListing())) {
      return whole;
    }
    ignoreNullsByFilter();
    SqlCall result =
        function.equals(call.getOperator()) && arguments.equals(call.getOperandList())
            ? call
            : create(function, arguments);
    if (!order.isEmpty()) {
      result =
          SqlStdOperatorTable.WITHIN_GROUP.createCall(
              position, result, new SqlNodeList(order, position));
    }
    return filter == null
        ? result
        : SqlStdOperatorTable.FILTER.createCall(position, result, filter);
  }

  private SqlCall windowed(SqlCall whole) {
    if (function.equals(SqlStdOperatorTable.APPROX_COUNT_DISTINCT)) {
      function = SqlStdOperatorTable.COUNT;
      distinct = true;
    } else if (order.isEmpty()
        && (function.getKind() == SqlKind.FIRST || function.getKind() == SqlKind.LAST)) {
      function =
          function.getKind() == SqlKind.FIRST
              ? SqlStdOperatorTable.FIRST_VALUE
              : SqlStdOperatorTable.LAST_VALUE;
    }
    AggregateKind aggregate = resolve();
    WindowKind kind = WindowFunction.kindOf(function);
    if (kind == null || function instanceof WindowFunction) {
      return whole;
    }
    if (kind.picksValue() && !arguments.isEmpty()) {
      arguments.set(arguments.size() - 1, takeNullTreatment(Util.last(arguments)));
    }
    if (kind != WindowKind.AGGREGATE && (distinct || filter != null || !order.isEmpty())) {
      throw refusal("%s is no aggregate, and takes no DISTINCT, FILTER or ORDER BY of its own");
    } else if (aggregate != null && aggregate.isListing()) {
      ignoreNullsByFilter();
    } else if (ignoreNulls && !kind.picksValue()) {
      throw refusal("%s takes no IGNORE NULLS");
    } else if (call.isCountStar()) {
      arguments.clear();
    } else if (aggregate == AggregateKind.COUNT && arguments.isEmpty() && distinct) {
      throw refusal("%s(DISTINCT) needs an argument");
    }
    List<SqlNode> operands = new ArrayList<>(arguments);
    List<RelFieldCollation> keys = new ArrayList<>();
    for (SqlNode key : aggregate == null ? List.<SqlNode>of() : order) {
      keys.add(collation(key, operands.size()));
      operands.add(value(key));
    }
    if (filter != null) {
      operands.add(filter);
    }
    return create(
        new WindowFunction(
            kind, (SqlAggFunction) function, arguments.size(), keys, filter != null, ignoreNulls),
        operands);
  }

  /** Turns the call into one of a function that the engine has, if it is one, and gives that. */
  private @Nullable AggregateKind resolve() {
    SqlKind written = function.getKind();
    if (LISTINGS.contains(written)) {
      SqlNode separator =
          Util.last(arguments).getKind() == SqlKind.SEPARATOR
              ? ((SqlCall) arguments.remove(arguments.size() - 1)).operand(0)
              : null;
      if (Util.last(arguments) instanceof SqlNodeList keys) {
        orderBy(keys);
        arguments.remove(arguments.size() - 1);
      }
      if (separator != null) {
        arguments.add(separator);
      }
      function =
          (written == SqlKind.ARRAY_AGG ? AggregateKind.ARRAY_AGG : AggregateKind.STRING_AGG)
              .function();
    } else if (written == SqlKind.PERCENTILE_CONT || written == SqlKind.PERCENTILE_DISC) {
      if (arguments.size() == 1 && !orderIsArgument()) {
        return null;
      }
      function =
          (written == SqlKind.PERCENTILE_CONT
                  ? AggregateKind.QUANTILE_CONT
                  : AggregateKind.QUANTILE_DISC)
              .function();
    } else if (!order.isEmpty()
        && (written == SqlKind.FIRST || written == SqlKind.LAST || written == SqlKind.ANY_VALUE)) {
      ignoreNulls |= written == SqlKind.ANY_VALUE;
      order = written == SqlKind.LAST ? order.stream().map(this::reversed).toList() : order;
      function = AggregateKind.FIRST.function();
    } else if (written == SqlKind.COUNTIF && arguments.size() == 1 && !distinct) {
      filter = SqlUtil.andExpressions(filter, arguments.set(0, SqlIdentifier.star(position)));
      function = SqlStdOperatorTable.COUNT;
    }
    AggregateKind kind =
        function instanceof SqlAggFunction aggregate ? AggregateKind.of(aggregate) : null;
    if (kind == AggregateKind.MODE && arguments.isEmpty() && !orderIsArgument()) {
      return null;
    } else if (kind != null && kind.isListing()) {
      if (distinct && !order.stream().allMatch(this::isArgument)) {
        throw refusal("With DISTINCT, %s can be ordered only by its arguments");
      }
    } else if (kind != null || written == SqlKind.AVG) {
      // The order matters only where it turns a percentile or a mode's ties around.
      boolean reversed =
          kind != null
              && kind.isHolistic()
              && order.size() == 1
              && isArgument(order.get(0))
              && collation(order.get(0), 0).direction.isDescending();
      order = reversed ? order : List.of();
    }
    return kind;
  }

  /** In {@code LAG(ABS(x) IGNORE NULLS)}, the parser gives the words to the inner call. */
  private SqlNode takeNullTreatment(SqlNode argument) {
    if (argument.getKind() == SqlKind.IGNORE_NULLS || argument.getKind() == SqlKind.RESPECT_NULLS) {
      ignoreNulls = argument.getKind() == SqlKind.IGNORE_NULLS;
      return ((SqlCall) argument).operand(0);
    } else if (argument instanceof SqlBasicCall operation
        && operation.getOperator() instanceof SqlBinaryOperator) {
      operation.setOperand(1, takeNullTreatment(operation.operand(1)));
    }
    return argument;
  }

  /** Makes the key of WITHIN GROUP the first argument, if there is one key. */
  private boolean orderIsArgument() {
    if (order.size() == 1) {
      SqlNode key = value(order.get(0));
      arguments.add(0, key.clone(key.getParserPosition()));
    }
    return order.size() == 1;
  }

  private void orderBy(SqlNodeList keys) {
    if (!order.isEmpty()) {
      throw SqlPlace.error(
          position, ErrorCode.INVALID_QUERY, "An aggregate takes either ORDER BY or WITHIN GROUP");
    }
    order = List.copyOf(keys);
  }

  private boolean isArgument(SqlNode key) {
    return arguments.stream().anyMatch(argument -> argument.equalsDeep(value(key), Litmus.IGNORE));
  }

  private void ignoreNullsByFilter() {
    if (ignoreNulls && !arguments.isEmpty()) {
      filter =
          SqlUtil.andExpressions(
              filter,
              SqlStdOperatorTable.IS_NOT_NULL.createCall(
                  position, SqlNode.clone(arguments.get(0))));
      ignoreNulls = false;
    }
  }

  private SqlCall create(SqlOperator operator, List<SqlNode> operands) {
    return operator.createCall(
        distinct ? SqlSelectKeyword.DISTINCT.symbol(position) : null,
        call.getParserPosition(),
        operands);
  }

  private RelFieldCollation collation(SqlNode key, int field) {
    Set<SqlKind> words = EnumSet.noneOf(SqlKind.class);
    for (SqlNode node = key;
        DIRECTIONS.contains(node.getKind());
        node = ((SqlCall) node).operand(0)) {
      words.add(node.getKind());
    }
    boolean descending = words.contains(SqlKind.DESCENDING);
    boolean nullsLast =
        words.contains(SqlKind.NULLS_LAST)
            || (!words.contains(SqlKind.NULLS_FIRST)
                && validator.config().defaultNullCollation().last(descending));
    return new RelFieldCollation(
        field,
        descending ? RelFieldCollation.Direction.DESCENDING : RelFieldCollation.Direction.ASCENDING,
        nullsLast ? RelFieldCollation.NullDirection.LAST : RelFieldCollation.NullDirection.FIRST);
  }

  private SqlNode reversed(SqlNode key) {
    RelFieldCollation written = collation(key, 0);
    SqlNode directed =
        written.direction.isDescending()
            ? value(key)
            : SqlStdOperatorTable.DESC.createCall(position, value(key));
    return (written.nullDirection == RelFieldCollation.NullDirection.FIRST
            ? SqlStdOperatorTable.NULLS_LAST
            : SqlStdOperatorTable.NULLS_FIRST)
        .createCall(position, directed);
  }

  private static SqlNode value(SqlNode key) {
    return DIRECTIONS.contains(key.getKind()) ? value(((SqlCall) key).operand(0)) : key;
  }

  private RuntimeException refusal(String message) {
    return SqlPlace.error(position, ErrorCode.INVALID_QUERY, message.formatted(function.getName()));
  }
}
