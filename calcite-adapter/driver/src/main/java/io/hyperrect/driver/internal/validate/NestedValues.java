package io.hyperrect.driver.internal.validate;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.function.scalar.NestedAccess;
import io.hyperrect.engine.function.scalar.Quantifiers;
import io.hyperrect.engine.function.scalar.SetFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.SqlUnnestOperator;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlQualified;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Lets the syntax for rows and arrays apply to a file's nested columns, which are JSON text. */
final class NestedValues {
  private final SqlValidatorScope scope;

  private NestedValues(SqlValidatorScope scope) {
    this.scope = scope;
  }

  /** The call in a form that takes JSON text too. Names and types are not known yet. */
  static SqlNode rewrite(SqlCall call) {
    SqlParserPos place = call.getParserPosition();
    SqlOperator operator = call.getOperator();
    if (operator.equals(SqlStdOperatorTable.ITEM)) {
      return NestedAccess.SUBSCRIPT.createCall(place, call.getOperandList());
    } else if (call.getKind() == SqlKind.DOT
        && call.operand(1) instanceof SqlIdentifier name
        && name.isSimple()) {
      return member(call.operand(0), name.getSimple(), place);
    } else if (operator instanceof SqlUnresolvedFunction
        && call.operandCount() == 2
        && operator.getName().matches("(?i)(LIST|ARRAY|STRUCT)_EXTRACT|LIST_ELEMENT")) {
      return NestedAccess.EXTRACT.createCall(place, call.getOperandList());
    } else if (operator instanceof SqlUnresolvedFunction
        && operator.getName().equalsIgnoreCase("LIST_VALUE")) {
      return SqlStdOperatorTable.ARRAY_VALUE_CONSTRUCTOR.createCall(place, call.getOperandList());
    } else if (call.getKind() == SqlKind.CAST
        && call.operand(1) instanceof SqlDataTypeSpec type
        && type.getTypeName().toString().equals("ARRAY")
        && (mayBeList(call.operand(0)) || call.operand(0) instanceof SqlCharStringLiteral)) {
      call.setOperand(0, asList(call.operand(0)));
    } else if (operator instanceof SqlUnnestOperator
        || operator.equals(SqlStdOperatorTable.CARDINALITY)) {
      for (int i = 0; i < call.operandCount(); i++) {
        call.setOperand(i, asList(call.operand(i)));
      }
    } else if (operator instanceof SqlQuantifyOperator quantifier
        && call.operand(0).getKind() != SqlKind.ROW
        && call.operand(1) instanceof SqlNodeList items
        && items.size() == 1
        && mayBeList(items.get(0))) {
      boolean all = call.getKind() == SqlKind.ALL;
      SqlKind kind = all ? quantifier.comparisonKind.negateNullSafe() : quantifier.comparisonKind;
      SqlNode some =
          Quantifiers.SOME.createCall(
              place,
              call.operand(0),
              items.get(0),
              SqlLiteral.createCharString(kind.name(), place));
      return all ? SqlStdOperatorTable.NOT.createCall(place, some) : some;
    }
    return call;
  }

  /** Puts an item for each member in the place of {@code meta.*}. */
  static void expandStars(SqlNodeList items, SqlValidatorScope scope) {
    for (int i = items.size() - 1; i >= 0; i--) {
      if (items.get(i) instanceof SqlIdentifier star && star.isStar() && star.names.size() > 1) {
        List<SqlNode> members = new NestedValues(scope).members(star.skipLast(1));
        if (!members.isEmpty()) {
          items.remove(i);
          items.addAll(i, members);
        }
      }
    }
  }

  /** Turns each name such as {@code meta.channel} in an expression into a call. */
  static SqlNode resolve(SqlNode expression, SqlValidatorScope scope) {
    return new NestedValues(scope).resolved(expression);
  }

  /** The same for the clauses of a query whose FROM is validated. */
  static void resolve(SqlSelect select, SqlValidatorScope scope) {

    NestedValues names = new NestedValues(scope);
    SqlNodeList items = select.getSelectList();
    for (int i = 0; i < items.size(); i++) {
      SqlNode item = names.resolved(items.get(i));
      if (items.get(i) instanceof SqlIdentifier path && item instanceof SqlCall) {
        items.set(i, SqlValidatorUtil.addAlias(item, Util.last(path.names)));
      }
    }
    if (select.getWhere() != null) {
      select.setWhere(names.resolved(select.getWhere()));
    }
    if (select.getHaving() != null) {
      select.setHaving(names.resolved(select.getHaving()));
    }
    if (select.getQualify() != null) {
      select.setQualify(names.resolved(select.getQualify()));
    }
    Stream.of(select.getGroup(), select.getWindowList(), select.getOrderList())
        .filter(Objects::nonNull)
        .forEach(names::resolved);
  }

  private static SqlNode asList(SqlNode value) {
    boolean listed =
        value instanceof SqlCall call
            && (call.getOperator().equals(NestedAccess.AS_LIST)
                || call.getOperator().equals(SetFunctions.ZIP)
                || call.getOperator() instanceof SqlSpecialOperator
                || call.isA(SqlKind.QUERY));
    return listed ? value : NestedAccess.AS_LIST.createCall(value.getParserPosition(), value);
  }

  private static boolean mayBeList(SqlNode node) {
    if (node instanceof SqlCharStringLiteral text) {
      return text.getValueAs(String.class).matches("(?s)\\{.*}");
    }
    return !(node instanceof SqlLiteral
        || node instanceof SqlDynamicParam
        || node.isA(SqlKind.QUERY));
  }

  private static SqlNode member(SqlNode value, String name, SqlParserPos place) {
    return NestedAccess.MEMBER.createCall(place, value, SqlLiteral.createCharString(name, place));
  }

  /** Calls are changed in place, since the validator knows some by their identity. */
  private SqlNode resolved(SqlNode node) {
    if (node instanceof SqlIdentifier name) {
      return path(name);
    } else if (node instanceof SqlNodeList list) {
      for (int i = 0; i < list.size(); i++) {
        SqlNode item = list.get(i) == null ? null : resolved(list.get(i));
        if (item != null && !item.equals(list.get(i))) {
          list.set(i, item);
        }
      }
    } else if (node instanceof SqlCall call && !call.isA(SqlKind.QUERY)) {
      for (int i = 0; i < call.operandCount(); i++) {
        SqlNode operand = call.getOperandList().get(i);
        SqlNode changed = operand == null ? null : resolved(operand);
        if (changed != null && !changed.equals(operand)) {
          call.setOperand(i, changed);
        }
      }
    }
    return node;
  }

  /** A table and its column come before a column and its member. */
  private SqlNode path(SqlIdentifier name) {
    int table = name.names.size() - 1;
    while (table > 0 && !isTable(name.names.subList(0, table))) {
      table--;
    }
    if (name.isStar() || table + 1 == name.names.size()) {
      return name;
    }
    SqlIdentifier column = name.getComponent(0, table + 1);
    SqlNode path = column;
    for (String member : Util.skip(name.names, table + 1)) {
      path = member(path, member, name.getParserPosition());
    }
    return typeOf(column) instanceof JsonTextType ? path : name;
  }

  /** None unless the name is that of a nested column, or of a part of one. */
  private List<SqlNode> members(SqlIdentifier name) {
    if (isTable(name.names)) {
      return List.of();
    }
    SqlNode value = path(name);
    RelDataType type =
        value instanceof SqlCall ? scope.getValidator().deriveType(scope, value) : typeOf(name);
    SqlParserPos place = name.getParserPosition();
    if (!(type instanceof JsonTextType json)) {
      return List.of();
    } else if (!json.content().isStruct()) {
      throw SqlPlace.error(
          place,
          ErrorCode.INVALID_QUERY,
          "A star needs an object with known members, and '"
              + name
              + "' is a list, a map or of mixed kinds");
    }
    return json.content().getFieldNames().stream()
        .map(
            field ->
                SqlValidatorUtil.addAlias(member(path(SqlNode.clone(name)), field, place), field))
        .toList();
  }

  private boolean isTable(List<String> names) {
    SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
    scope.resolve(names, scope.getValidator().getCatalogReader().nameMatcher(), false, found);
    return found.count() > 0;
  }

  private @Nullable RelDataType typeOf(SqlIdentifier column) {
    try {
      SqlQualified found = scope.fullyQualify(column);
      RelDataTypeField field =
          found.namespace == null
              ? null
              : found
                  .namespace
                  .getRowType()
                  .getField(Util.last(found.identifier.names), true, false);
      return field == null ? null : field.getType();
    } catch (CalciteContextException error) {
      SqlParserPos place = column.getParserPosition();
      if (error.getPosLine() != place.getLineNum()
          || error.getPosColumn() != place.getColumnNum()) {
        // It is that of a table which had not been validated yet.
        throw error;
      }
      return null;
    }
  }
}
