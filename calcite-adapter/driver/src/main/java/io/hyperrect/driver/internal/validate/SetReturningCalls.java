package io.hyperrect.driver.internal.validate;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.ComputedLimits;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import io.hyperrect.engine.function.scalar.SetFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUnnestOperator;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Writes each function that gives several rows as UNNEST of one list. */
final class SetReturningCalls {
  /** For each such function, the one that gives its rows as a list. */
  private static final Map<String, String> LISTS =
      Map.of(
          "GENERATE_SERIES",
          SetFunctions.SERIES.getName(),
          "STRING_TO_TABLE",
          "STRING_TO_ARRAY",
          "REGEXP_SPLIT_TO_TABLE",
          "REGEXP_SPLIT_TO_ARRAY",
          "JSON_ARRAY_ELEMENTS",
          "$JSON_ELEMENTS",
          "JSON_ARRAY_ELEMENTS_TEXT",
          "$JSON_ELEMENTS_TEXT",
          "JSON_OBJECT_KEYS",
          "$JSON_KEYS",
          "GENERATE_SUBSCRIPTS",
          "$SUBSCRIPTS");

  private SetReturningCalls() {}

  /** The call, whose operands have been rewritten. */
  static SqlCall rewrite(SqlCall call) {
    SqlOperator operator = call.getOperator();
    SqlParserPos place = call.getParserPosition();
    String list = LISTS.get(Functions.ownName(operator.getName()));
    if (list != null && operator instanceof SqlUnresolvedFunction) {
      return SetFunctions.UNNEST.createCall(
          place, ScalarFunctions.get(list).createCall(place, call.getOperandList()));
    } else if (operator instanceof SqlUnnestOperator unnest
        && unnest.withOrdinality
        && call.operandCount() == 1
        && isUnnest(call.operand(0))) {
      // The parser makes this of any function before WITH ORDINALITY.
      call.setOperand(0, call.<SqlCall>operand(0).operand(0));
    } else if (operator instanceof SqlUnnestOperator && call.operandCount() > 1) {
      // Calcite would give the product of the lists.
      return operator.createCall(place, SetFunctions.ZIP.createCall(place, call.getOperandList()));
    } else if (call instanceof SqlSelect select) {
      Stream.of(select.getWhere(), select.getHaving()).forEach(SetReturningCalls::refuseIn);
      SqlNodeList items = select.getSelectList();
      if (select.getQualify() instanceof SqlCall limit
          && ComputedLimits.isMark(limit)
          && unnests(items)) {
        throw SqlPlace.error(
            limit.getParserPosition(),
            ErrorCode.NOT_SUPPORTED,
            "Not supported: WITH TIES after a select list that gives several rows. Put that in a sub-query.");
      }
      for (int i = 0; i < items.size(); i++) {
        if (items.get(i) instanceof SqlCall item && isUnnest(item)) {
          items.set(i, SqlValidatorUtil.addAlias(item, nameOf(item.operand(0))));
        }
      }
    } else if (call instanceof SqlJoin join) {
      refuseIn(join.getCondition());
    } else if (operator.isAggregator() || call instanceof SqlCase || call instanceof SqlWindow) {
      refuseIn(call);
    }
    return switch (call.getKind()) {
      case COLLECTION_TABLE -> table(call);
      case LATERAL -> isTable(call.operand(0)) ? call.operand(0) : call;
      case AS -> isTable(call.operand(0)) ? renamed(call) : call;
      default -> call;
    };
  }

  private static SqlCall table(SqlCall table) {
    SqlParserPos place = table.getParserPosition();
    if (table.operand(0) instanceof SqlCall each
        && each.getOperator() instanceof SqlUnresolvedFunction function
        && each.operandCount() == 1
        && Functions.ownName(function.getName()).matches("JSON_EACH(_TEXT)?")) {
      return members(each, place);
    }
    if (!(table.operand(0) instanceof SqlCall call)
        || !(isUnnest(call) || call.getOperator().equals(SetFunctions.RANGE))) {
      return table;
    }
    SqlNode list = isUnnest(call) ? call.operand(0) : call;
    return SqlStdOperatorTable.AS.createCall(
        place,
        SqlStdOperatorTable.UNNEST.createCall(place, list),
        new SqlIdentifier(nameOf(list), place));
  }

  /** JSON_EACH, as an object's keys beside its values. */
  private static SqlCall members(SqlCall each, SqlParserPos place) {
    String name = each.getOperator().getName();
    SqlNode json = each.operand(0);
    SqlNode keys = ScalarFunctions.get("$JSON_KEYS").createCall(place, json);
    SqlNode values =
        ScalarFunctions.get(Functions.ownName(name).replace("JSON_EACH", "$JSON_VALUES"))
            .createCall(place, SqlNode.clone(json));
    return SqlStdOperatorTable.AS.createCall(
        place,
        SqlStdOperatorTable.UNNEST.createCall(
            place, SetFunctions.ZIP.createCall(place, keys, values)),
        new SqlIdentifier(name, place),
        new SqlIdentifier("key", place),
        new SqlIdentifier("value", place));
  }

  /** The column takes the table's alias as in PostgreSQL, but that of RANGE keeps DuckDB's name. */
  private static SqlCall renamed(SqlCall alias) {
    SqlCall table = alias.operand(0);
    List<SqlNode> operands = new ArrayList<>(alias.getOperandList());
    operands.set(0, table.operand(0));
    if (operands.size() == 2 && table.operand(1).toString().equals("range")) {
      operands.add(table.operand(1));
    } else if (operands.size() == 2) {
      operands.addAll(Util.skip(table.getOperandList(), 2));
    }
    return SqlStdOperatorTable.AS.createCall(alias.getParserPosition(), operands);
  }

  private static String nameOf(SqlNode list) {
    SqlOperator operator = list instanceof SqlCall call ? call.getOperator() : null;
    if (operator != null && operator.getName().startsWith("$JSON_ELEMENTS")) {
      return "value";
    }
    return SetFunctions.SERIES.equals(operator)
        ? "generate_series"
        : SetFunctions.RANGE.equals(operator) ? "range" : "unnest";
  }

  private static boolean isTable(SqlNode node) {
    return node.getKind() == SqlKind.AS && ((SqlCall) node).operand(0).getKind() == SqlKind.UNNEST;
  }

  private static boolean isUnnest(SqlNode node) {
    return node instanceof SqlCall call && call.getOperator().equals(SetFunctions.UNNEST);
  }

  private static void refuseIn(@Nullable SqlNode node) {
    if (unnests(node)) {
      throw SetFunctions.misplaced();
    }
  }

  private static boolean unnests(@Nullable SqlNode node) {
    if (node instanceof SqlNodeList list) {
      return list.stream().anyMatch(SetReturningCalls::unnests);
    }
    return node instanceof SqlCall call
        && !call.isA(SqlKind.QUERY)
        && (isUnnest(call) || call.getOperandList().stream().anyMatch(SetReturningCalls::unnests));
  }
}
