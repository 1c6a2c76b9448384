package io.hyperrect.driver.internal.shorthand;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.DelegatingScope;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/** Finds the tables that the names in a part of a query mean, also within its sub-queries. */
public final class ReadNames {
  private final SqlValidatorImpl validator;

  /** A name, and the scope in which it stands. */
  private record Use(SqlIdentifier name, SqlValidatorScope scope) {
    /** Null for an alias, a merged column or an error. */
    @Nullable SqlValidatorNamespace table() {
      SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
      try {
        scope.resolve(
            name.isStar() ? name.skipLast(1).names : scope.fullyQualify(name).prefix(),
            scope.getValidator().getCatalogReader().nameMatcher(),
            false,
            found);
      } catch (CalciteContextException e) {
        return null;
      }
      return found.count() == 1 ? found.only().namespace : null;
    }
  }

  public ReadNames(SqlValidatorImpl validator) {
    this.validator = validator;
  }

  /**
   * Whether a sub-query may read a column of the FROM around it. It is not validated for this,
   * since that would fix the keys of the query around it.
   */
  boolean correlates(SqlNode query, SqlNode from) {
    return isFree(query, name -> has(from, name), List.of());
  }

  /** Whether a node has a name that is sought, and that none of its own tables has. */
  private boolean isFree(SqlNode node, Predicate<SqlIdentifier> sought, List<SqlWithItem> named) {
    if (node instanceof SqlIdentifier name) {
      return validator.getNamespace(name) == null
          && !name.names.get(0).isEmpty()
          && sought.test(name);
    } else if (node instanceof SqlWithItem item) {
      return isFree(item.query, sought, named);
    } else if (node instanceof SqlWith with) {
      List<SqlWithItem> all = new ArrayList<>(named);
      with.withList.forEach(item -> all.add(0, (SqlWithItem) item));
      return partsOf(with).anyMatch(part -> isFree(part, sought, all));
    } else if (node instanceof SqlSelect select && select.getFrom() != null) {
      List<SqlNode> tables = tablesOf(select.getFrom()).toList();
      Predicate<SqlIdentifier> outer =
          sought.and(name -> tables.stream().noneMatch(table -> gives(table, name, named)));
      Predicate<SqlIdentifier> sorted = outer.and(name -> !gives(select, name, named));
      return partsOf(select)
              .anyMatch(
                  part -> isFree(part, part.equals(select.getOrderList()) ? sorted : outer, named))
          || tables.stream().anyMatch(table -> !isLateral(table) && isFree(table, sought, named));
    }
    return partsOf(node).anyMatch(part -> isFree(part, sought, named));
  }

  /** Whether a name is known to be that of a table's column. */
  private boolean gives(SqlNode table, SqlIdentifier name, List<SqlWithItem> named) {
    return name.names.size() > 1
        ? name.names.get(0).equalsIgnoreCase(SqlValidatorUtil.alias(table))
        : columnsOf(table, named).anyMatch(name.names.get(0)::equalsIgnoreCase);
  }

  /** Those that can be told without validation. */
  private Stream<String> columnsOf(SqlNode table, List<SqlWithItem> named) {
    if (table instanceof SqlSelect select) {
      return select.getSelectList().stream()
          .flatMap(
              item ->
                  item instanceof SqlIdentifier star && star.toString().equals("*")
                      ? Stream.ofNullable(select.getFrom())
                          .flatMap(ReadNames::tablesOf)
                          .flatMap(each -> columnsOf(each, named))
                      : Stream.ofNullable(SqlValidatorUtil.alias(item)));
    } else if (table instanceof SqlIdentifier name) {
      for (int i = 0; i < named.size(); i++) {
        SqlWithItem item = named.get(i);
        if (item.name.toString().equalsIgnoreCase(name.toString())) {
          return item.columnList != null
              ? item.columnList.stream().map(SqlNode::toString)
              : columnsOf(item.query, named.subList(i + 1, named.size()));
        }
      }
      return Stream.ofNullable(validator.getNamespace(name))
          .flatMap(found -> found.getRowType().getFieldNames().stream());
    } else if (table instanceof SqlCall call && call.getKind() == SqlKind.AS) {
      return call.operandCount() > 2
          ? call.getOperandList().stream().skip(2).map(SqlNode::toString)
          : columnsOf(call.operand(0), named);
    }
    return table instanceof SqlCall call
            && (call.isA(SqlKind.SET_QUERY) || call.getKind() == SqlKind.LATERAL)
        ? columnsOf(call.operand(0), named)
        : Stream.of();
  }

  /**
   * The ON of a semi join has moved to WHERE. There a later table would take the place of an
   * enclosing query's.
   */
  public void refuseCaptured(SqlSelect select) {
    if (!(select.getFrom() instanceof SqlJoin from)
        || !(validator.getWhereScope(select) instanceof DelegatingScope own)) {
      return;
    }
    List<SqlNode> tables = tablesOf(from).toList();
    for (Use use : uses(select.getWhere(), own).toList()) {
      if (follows(tables.get(tables.size() - 1), use.name)
          && new Use(use.name, own.getParent()).table() != null) {
        SqlValidatorNamespace found = use.table();
        if (found != null
            && tables.stream().anyMatch(table -> follows(table, use.name) && isIn(table, found))) {
          throw SqlPlace.error(
              use.name.getParserPosition(),
              ErrorCode.NOT_SUPPORTED,
              "Not supported: a SEMI or ANTI JOIN that reads an outer query by a name that a later table has too. Qualify the name, or give that table another alias.");
        }
      }
    }
  }

  /** Calcite hides a join's left side from a join on its right, and looks in enclosing queries. */
  public void refuseHidden(SqlNode from, Runnable validation) {
    // Validation replaces plain names with qualified ones.
    List<Map.Entry<SqlJoin, Use>> uses = new ArrayList<>();
    addNestedUses(from, uses);
    validation.run();
    for (Map.Entry<SqlJoin, Use> each : uses) {
      SqlJoin join = each.getKey();
      Use use = each.getValue();
      SqlValidatorNamespace found = has(join.getLeft(), use.name) ? use.table() : null;
      if (found != null && !isWithin(join, found.getEnclosingNode())) {
        throw SqlPlace.error(
            use.name.getParserPosition(),
            ErrorCode.NOT_SUPPORTED,
            "Not supported: a nested join that reads a table outside it. Put the join in a LATERAL sub-query.");
      }
    }
  }

  /** Adds the names in the lateral tables of each join's right side, if that is a join. */
  private void addNestedUses(SqlNode from, List<Map.Entry<SqlJoin, Use>> found) {
    for (SqlNode part = from; part instanceof SqlJoin join; part = join.getLeft()) {
      if (withoutAlias(join.getRight()) instanceof SqlJoin nested) {
        tablesOf(nested)
            .filter(ReadNames::isLateral)
            .flatMap(table -> uses(table, validator.getJoinScope(nested)))
            .forEach(use -> found.add(Map.entry(join, use)));
        addNestedUses(nested, found);
      }
    }
  }

  /** A join with an alias has become a query, which is in the same place of the text. */
  private static SqlNode withoutAlias(SqlNode part) {
    return SqlUtil.stripAs(part) instanceof SqlSelect select
            && select.getFrom() instanceof SqlJoin join
            && join.getParserPosition().equals(select.getParserPosition())
        ? join
        : part;
  }

  private static boolean isLateral(SqlNode table) {
    return (table instanceof SqlCall call && call.getKind() == SqlKind.AS)
        ? isLateral(call.operand(0))
        : table.isA(Set.of(SqlKind.LATERAL, SqlKind.UNNEST, SqlKind.COLLECTION_TABLE));
  }

  private Stream<Use> uses(@Nullable SqlNode node, SqlValidatorScope scope) {
    if (node instanceof SqlIdentifier name) {
      return validator.getNamespace(name) != null || (name.isStar() && name.names.size() == 1)
          ? Stream.of()
          : Stream.of(new Use(SqlNode.clone(name), scope));
    }
    SqlValidatorScope inner =
        node instanceof SqlSelect select
            ? Objects.requireNonNullElse(validator.getRawSelectScope(select), scope)
            : scope;
    return partsOf(node).flatMap(part -> uses(part, inner));
  }

  private static Stream<SqlNode> partsOf(@Nullable SqlNode node) {
    List<SqlNode> parts =
        node instanceof SqlCall call
            ? call.getOperandList()
            : node instanceof SqlNodeList list ? list : List.of();
    return parts.stream()
        .limit(node != null && node.getKind() == SqlKind.AS ? 1 : Long.MAX_VALUE)
        .filter(Objects::nonNull);
  }

  private static Stream<SqlNode> tablesOf(SqlNode part) {
    return part instanceof SqlJoin join
        ? Stream.concat(tablesOf(join.getLeft()), tablesOf(join.getRight()))
        : Stream.of(part);
  }

  /** Whether a part of FROM has a table or a column that the name could mean. */
  private boolean has(SqlNode part, SqlIdentifier name) {
    List<FromColumn> columns = FromColumn.of(part, validator);
    return !FromColumn.named(name.names.get(0), columns, validator).isEmpty()
        || columns.stream()
            .flatMap(column -> column.tableNames().stream())
            .anyMatch(table -> name.skipLast(1).names.stream().anyMatch(table::equalsIgnoreCase));
  }

  private boolean isIn(SqlNode part, SqlValidatorNamespace table) {
    return tablesOf(part).anyMatch(each -> table.equals(validator.getNamespace(each)));
  }

  private static boolean isWithin(SqlNode root, @Nullable SqlNode node) {
    return root.equals(node) || partsOf(root).anyMatch(part -> isWithin(part, node));
  }

  private static boolean follows(SqlNode table, SqlIdentifier name) {
    SqlParserPos later = table.getParserPosition();
    SqlParserPos place = name.getParserPosition();
    return place.getLineNum() > 0
        && (later.getLineNum() == place.getLineNum()
            ? later.getColumnNum() > place.getColumnNum()
            : later.getLineNum() > place.getLineNum());
  }
}
