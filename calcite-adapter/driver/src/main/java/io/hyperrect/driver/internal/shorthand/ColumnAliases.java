package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Util;

/**
 * An alias such as {@code t(a, b)}, whose list may name only the first columns. Calcite wants a
 * name for each, so the others get their own once they are known.
 */
public final class ColumnAliases extends SqlBasicCall {
  private final List<SqlNode> rest = new ArrayList<>();

  private ColumnAliases(SqlCall alias) {
    super(alias.getOperator(), alias.getOperandList(), alias.getParserPosition());
  }

  /** The call in a form that can be completed, if it is an alias with a list. */
  public static SqlCall of(SqlCall call) {
    return call.getKind() == SqlKind.AS && call.operandCount() > 2 ? new ColumnAliases(call) : call;
  }

  /** Completes the list, before its table is validated. */
  public void complete(SqlValidator validator) {
    if (rest.isEmpty()) {
      RelDataType columns = requireNonNull(validator.getNamespace(operand(0))).getRowType();
      rest.addAll(missing(Util.skip(getOperandList(), 2), columns, this, validator));
    }
  }

  /** Completes the list of a query in WITH, which needs one also if it repeats a name. */
  public static void complete(SqlWithItem item, SqlValidator validator) {
    SqlNode first = item.query;
    while (item.recursive.booleanValue() && first.getKind() == SqlKind.UNION) {
      first = ((SqlCall) first).operand(0);
    }
    RelDataType columns = requireNonNull(validator.getNamespace(first)).getRowType();
    SqlNodeList given = item.columnList;
    if (given != null) {
      given.addAll(missing(given, columns, item, validator));
    } else if (!Util.isDistinct(columns.getFieldNames())) {
      item.columnList =
          new SqlNodeList(missing(List.of(), columns, item, validator), item.getParserPosition());
    }
  }

  /** The names of the columns after those given. One that is taken gets a number. */
  private static List<SqlNode> missing(
      List<SqlNode> given, RelDataType columns, SqlNode place, SqlValidator validator) {
    Set<String> taken = validator.getCatalogReader().nameMatcher().createSet();
    taken.addAll(SqlIdentifier.simpleNames(given));
    List<SqlNode> names = new ArrayList<>();
    for (int column = given.size(); column < columns.getFieldCount(); column++) {
      String name =
          SqlValidatorUtil.uniquify(
              columns.getFieldNames().get(column), taken, SqlValidatorUtil.EXPR_SUGGESTER);
      names.add(new SqlIdentifier(name, place.getParserPosition()));
    }
    return names;
  }

  @Override
  public List<SqlNode> getOperandList() {
    return rest.isEmpty()
        ? super.getOperandList()
        : Stream.concat(super.getOperandList().stream(), rest.stream()).toList();
  }

  @Override
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The signature is Calcite's.
  public <S extends SqlNode> S operand(int index) {
    return (S) getOperandList().get(index);
  }

  @Override
  public int operandCount() {
    return super.operandCount() + rest.size();
  }

  /** Numbers the items of a query in FROM whose names have come before, as a star does. */
  public static void numberRepeated(SqlNode part, SqlValidator validator) {
    if (part instanceof SqlCall set && set.isA(SqlKind.SET_QUERY)) {
      numberRepeated(set.operand(0), validator);
    } else if (part instanceof SqlSelect select) {
      SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
      Set<String> seen = matcher.createSet();
      Set<String> taken = matcher.createSet();
      select.getSelectList().stream()
          .map(SqlValidatorUtil::alias)
          .filter(Objects::nonNull)
          .forEach(taken::add);
      select
          .getSelectList()
          .replaceAll(
              item -> {
                String name = SqlValidatorUtil.alias(item);
                return name == null || name.isEmpty() || seen.add(name)
                    ? item
                    : SqlValidatorUtil.addAlias(
                        SqlUtil.stripAs(item),
                        SqlValidatorUtil.uniquify(name, taken, SqlValidatorUtil.EXPR_SUGGESTER));
              });
    }
  }
}
