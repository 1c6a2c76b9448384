package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.calcite.sql.JoinConditionType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlAsofJoin;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Static;
import org.jspecify.annotations.Nullable;

/**
 * Writes out USING and NATURAL as ON, and the columns that they merge as expressions. Calcite joins
 * on the first table's column alone, and finds a merged column ambiguous in most clauses.
 */
public final class CommonColumns {
  private final SqlValidatorImpl validator;
  private final IdentityHashMap<SqlJoin, List<String>> names = new IdentityHashMap<>();
  private final List<FromColumn> merged = new ArrayList<>();

  /** For one statement. The validator must give {@link #namesOf} as a join's {@code usingNames}. */
  public CommonColumns(SqlValidatorImpl validator) {
    this.validator = validator;
  }

  /** The names of the columns that a join merges, if it is written out and merges any. */
  public @Nullable List<String> namesOf(SqlJoin join) {
    List<String> found = names.get(join);
    return found == null || found.isEmpty() ? null : found;
  }

  /** Rewrites the conditions of a join and of those within it, before they are validated. */
  public void resolve(SqlJoin join) {
    if (names.containsKey(join)) {
      return;
    }
    for (SqlNode side : List.of(join.getLeft(), join.getRight())) {
      if (side instanceof SqlJoin inner) {
        resolve(inner);
      }
    }
    SqlNode condition = join.getCondition();
    boolean natural = join.isNatural() && condition == null && join.getJoinType() != JoinType.CROSS;
    if (natural || (!join.isNatural() && condition instanceof SqlNodeList)) {
      writeOut(join);
      return;
    }
    names.put(join, List.of());
    if (condition != null && !merged.isEmpty()) {
      Resolver columns = new Resolver(validator.getJoinScope(join), List.of());
      join.setOperand(5, columns.in(condition));
      if (join instanceof SqlAsofJoin asof) {
        asof.setOperand(6, columns.in(asof.getMatchCondition()));
      }
    }
  }

  /** Rewrites the clauses of a query whose FROM is validated. */
  public void resolve(SqlSelect select) {
    if (merged.isEmpty()) {
      return;
    }
    SqlNodeList items = select.getSelectList();
    List<String> aliases =
        items.stream()
            .filter(item -> !(item instanceof SqlIdentifier name && name.isSimple()))
            .map(SqlValidatorUtil::alias)
            .filter(Objects::nonNull)
            .toList();
    Resolver columns = new Resolver(validator.getWhereScope(select), List.of());
    select.setWhere(columns.in(select.getWhere()));
    select.setGroupBy((SqlNodeList) columns.in(select.getGroup()));
    for (SqlNode window : select.getWindowList()) {
      ((SqlWindow) window)
          .setPartitionList(
              (SqlNodeList) requireNonNull(columns.in(((SqlWindow) window).getPartitionList())));
      ((SqlWindow) window)
          .setOrderList(
              (SqlNodeList) requireNonNull(columns.in(((SqlWindow) window).getOrderList())));
    }
    // The validator holds this very list already.
    for (int i = 0; i < items.size(); i++) {
      SqlNode item = items.get(i);
      SqlNode resolved = requireNonNull(columns.in(item));
      if (!resolved.equals(item)) {
        items.set(
            i,
            item instanceof SqlIdentifier name
                ? SqlValidatorUtil.addAlias(resolved, name.getSimple())
                : resolved);
      }
    }
    Resolver aliasesFirst = new Resolver(validator.getWhereScope(select), aliases);
    select.setHaving(aliasesFirst.in(select.getHaving()));
    select.setQualify(aliasesFirst.in(select.getQualify()));
    select.setOrderBy((SqlNodeList) aliasesFirst.in(select.getOrderList()));
  }

  /** The column of a simple name, in a form that no alias hides. Null unless there is just one. */
  @Nullable SqlNode columnOf(SqlIdentifier name, SqlValidatorScope scope) {
    SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
    if (scope.findQualifyingTableNames(name.getSimple(), name, matcher).size() == 1) {
      return scope.fullyQualify(name).identifier;
    }
    SqlNode value = new Resolver(scope, List.of()).visit(name);
    return value.equals(name) ? null : value;
  }

  /** Whether some join in a part of FROM merges columns. */
  static boolean areIn(@Nullable SqlNode part, SqlValidatorImpl validator) {
    return part instanceof SqlJoin join
        && (validator.usingNames(join) != null
            || areIn(join.getLeft(), validator)
            || areIn(join.getRight(), validator));
  }

  private void writeOut(SqlJoin join) {
    List<FromColumn> left = FromColumn.of(join.getLeft(), validator);
    List<FromColumn> right = FromColumn.of(join.getRight(), validator);
    SqlParserPos position = join.isNaturalNode().getParserPosition();
    List<SqlNode> listed =
        join.getCondition() instanceof SqlNodeList list
            ? list
            : left.stream()
                .filter(column -> !FromColumn.named(column.name(), right, validator).isEmpty())
                .<SqlNode>map(column -> new SqlIdentifier(column.name(), position))
                .toList();
    List<String> common = new ArrayList<>();
    List<SqlNode> equalities = new ArrayList<>();
    for (SqlNode each : listed) {
      SqlIdentifier name = (SqlIdentifier) each;
      FromColumn first = only(name, left);
      FromColumn second = only(name, right);
      if (!SqlTypeUtil.isComparable(first.type(), second.type())) {
        throw validator.newValidationError(
            name,
            Static.RESOURCE.naturalOrUsingColumnNotCompatible(
                name.getSimple(), first.type().toString(), second.type().toString()));
      } else if (!common.contains(first.name())) {
        common.add(first.name());
        merged.add(first.merge(second, join.getJoinType()));
        SqlParserPos place = name.getParserPosition();
        equalities.add(
            SqlStdOperatorTable.EQUALS.createCall(place, first.key(place), second.key(place)));
      }
    }
    names.put(join, common);
    join.setOperand(1, SqlLiteral.createBoolean(false, position));
    join.setOperand(4, JoinConditionType.ON.symbol(position));
    join.setOperand(
        5,
        equalities.stream()
            .reduce((a, b) -> SqlStdOperatorTable.AND.createCall(a.getParserPosition(), a, b))
            .orElseGet(() -> SqlLiteral.createBoolean(true, position)));
  }

  private FromColumn only(SqlIdentifier name, List<FromColumn> side) {
    List<FromColumn> found =
        name.isSimple() ? FromColumn.named(name.getSimple(), side, validator) : List.of();
    if (found.size() != 1) {
      throw validator.newValidationError(
          name,
          found.isEmpty()
              ? Static.RESOURCE.columnNotFound(name.toString())
              : Static.RESOURCE.columnInUsingNotUnique(name.toString()));
    }
    return found.get(0);
  }

  /** Puts its value in the place of each name that means a merged column. */
  private final class Resolver extends SqlShuttle {
    private final SqlValidatorScope scope;
    private final List<String> aliases;

    Resolver(SqlValidatorScope scope, List<String> aliases) {
      this.scope = scope;
      this.aliases = aliases;
    }

    @Nullable SqlNode in(@Nullable SqlNode clause) {
      return clause == null ? null : clause.accept(this);
    }

    @Override
    public @Nullable SqlNode visit(SqlCall call) {
      if (call.getKind() == SqlKind.AS) {
        call.setOperand(0, call.operand(0).accept(this));
        return call;
      }
      return call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.LAMBDA ? call : super.visit(call);
    }

    @Override
    public SqlNode visit(SqlIdentifier name) {
      SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
      List<FromColumn> candidates =
          name.isSimple() && matcher.indexOf(aliases, name.getSimple()) < 0
              ? FromColumn.named(name.getSimple(), merged, validator)
              : List.of();
      if (candidates.isEmpty()) {
        return name;
      }
      Set<SqlValidatorNamespace> tables = new HashSet<>();
      for (String table :
          scope.findQualifyingTableNames(name.getSimple(), name, matcher).keySet()) {
        SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
        scope.resolve(List.of(table), matcher, false, found);
        if (found.count() == 1) {
          tables.add(found.only().namespace);
        }
      }
      return candidates.stream()
          .filter(
              column ->
                  tables.equals(
                      column.tables().stream()
                          .map(validator::getNamespace)
                          .collect(Collectors.toSet())))
          .findFirst()
          .map(column -> column.value(name.getParserPosition()))
          .orElse(name);
    }
  }
}
