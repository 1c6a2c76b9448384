package io.hyperrect.driver.types;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.JoinConditionType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * Resolves the columns that USING and NATURAL merge. Calcite finds them ambiguous in most clauses,
 * and in the select list takes them from the first two tables alone.
 */
final class CommonColumns extends SqlShuttle {
  private final SqlValidatorImpl validator;
  private final SqlNameMatcher matcher;
  private final SqlJoin from;

  /** Names that the select list gives to something else, and that come before columns. */
  private final List<String> aliases = new ArrayList<>();

  /** A column of a table, or what a join has made of two. */
  private record Meaning(SqlNode node, RelDataType type, boolean merged) {}

  private CommonColumns(SqlValidatorImpl validator, SqlJoin from) {
    this.validator = validator;
    this.matcher = validator.getCatalogReader().nameMatcher();
    this.from = from;
  }

  /** Rewrites the clauses of a query whose FROM is validated. */
  static void resolve(SqlSelect select, SqlValidatorImpl validator) {
    if (select.getFrom() instanceof SqlJoin from
        && mergesColumns(from)
        && validator.getConformance().allowQualifyingCommonColumn()) {
      new CommonColumns(validator, from).rewrite(select);
    }
  }

  private static boolean mergesColumns(SqlNode part) {
    return part instanceof SqlJoin join
        && (join.isNatural()
            || join.getConditionType() == JoinConditionType.USING
            || mergesColumns(join.getLeft())
            || mergesColumns(join.getRight()));
  }

  private void rewrite(SqlSelect select) {
    SqlNodeList items = select.getSelectList();
    List<String> given =
        items.stream()
            .filter(item -> !(item instanceof SqlIdentifier name && name.isSimple()))
            .map(SqlValidatorUtil::alias)
            .filter(Objects::nonNull)
            .toList();
    // Calcite expands a star in its own way, which keys of groups and of the order must match.
    boolean star = items.stream().anyMatch(item -> item instanceof SqlIdentifier id && id.isStar());
    select.setWhere(rewritten(select.getWhere()));
    if (!star) {
      select.setGroupBy((SqlNodeList) rewritten(select.getGroup()));
    }
    // The validator holds this very list already.
    for (int i = 0; i < items.size(); i++) {
      SqlNode item = named(items.get(i));
      if (!item.equals(items.get(i))) {
        items.set(i, item);
      }
    }
    aliases.addAll(given);
    select.setHaving(rewritten(select.getHaving()));
    select.setQualify(rewritten(select.getQualify()));
    if (!star) {
      select.setOrderBy((SqlNodeList) rewritten(select.getOrderList()));
    }
  }

  private SqlNode named(SqlNode item) {
    SqlNode resolved = requireNonNull(item.accept(this));
    return item instanceof SqlIdentifier name && !resolved.equals(item)
        ? SqlValidatorUtil.addAlias(resolved, name.getSimple())
        : resolved;
  }

  private @Nullable SqlNode rewritten(@Nullable SqlNode clause) {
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
    if (!name.isSimple() || matcher.indexOf(aliases, name.getSimple()) >= 0) {
      return name;
    }
    List<Meaning> meanings = meanings(from, name);
    return meanings.size() == 1 && meanings.get(0).merged() ? meanings.get(0).node() : name;
  }

  /** What a name can mean in a part of FROM. */
  private List<Meaning> meanings(SqlNode part, SqlIdentifier name) {
    if (!(part instanceof SqlJoin join)) {
      String table = SqlValidatorUtil.alias(part);
      SqlValidatorNamespace columns = validator.getNamespace(part);
      RelDataTypeField field =
          columns == null ? null : matcher.field(columns.getRowType(), name.getSimple());
      if (table == null || field == null) {
        return List.of();
      }
      SqlNode column = new SqlIdentifier(List.of(table, field.getName()), name.getParserPosition());
      return List.of(new Meaning(column, field.getType(), false));
    }
    List<Meaning> both = new ArrayList<>(meanings(join.getLeft(), name));
    both.addAll(meanings(join.getRight(), name));
    List<String> common = both.size() == 2 ? validator.usingNames(join) : null;
    return common == null || matcher.indexOf(common, name.getSimple()) < 0
        ? both
        : List.of(merge(both.get(0), both.get(1), join.getJoinType()));
  }

  private Meaning merge(Meaning left, Meaning right, JoinType kind) {
    if (kind == JoinType.FULL || !SqlTypeUtil.equalSansNullability(left.type(), right.type())) {
      SqlNode either =
          SqlStdOperatorTable.COALESCE.createCall(
              left.node().getParserPosition(), left.node(), right.node());
      RelDataType wider =
          validator.getTypeFactory().leastRestrictive(List.of(left.type(), right.type()));
      return new Meaning(either, requireNonNullElse(wider, left.type()), true);
    }
    Meaning kept = kind == JoinType.RIGHT ? right : left;
    return new Meaning(kept.node(), kept.type(), true);
  }
}
