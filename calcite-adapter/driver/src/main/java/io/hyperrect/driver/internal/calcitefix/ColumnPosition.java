package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import com.google.common.collect.ImmutableList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlSpecialOperator;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWriter;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.validate.SelectScope;
import org.apache.calcite.sql.validate.SqlNameMatchers;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorTable;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * A column in a long select list, by its position. Calcite would compare its name with all those of
 * its table a dozen times, which takes long for thousands.
 */
public final class ColumnPosition extends SqlSpecialOperator {
  /** From so many columns on, a select list is long. */
  public static final int MANY = 200;

  private final SqlValidatorNamespace table;
  private final RelDataTypeField field;

  private ColumnPosition(String alias, SqlValidatorNamespace table, RelDataTypeField field) {
    super(
        alias + "." + field.getName(),
        SqlKind.OTHER,
        MDX_PRECEDENCE,
        true,
        ReturnTypes.explicit(field.getType()),
        null,
        OperandTypes.NILADIC);
    this.table = table;
    this.field = field;
  }

  /**
   * Replaces the items of a long select list that are plainly one column of its FROM. Where keys of
   * groups or of DISTINCT rows are matched with items, they stay.
   */
  public static void replaceNames(SqlSelect select, SqlValidatorImpl validator) {
    SqlNodeList items = select.getSelectList();
    if (items.size() < MANY
        || select.getFrom() == null
        || validator.isAggregate(select)
        || (select.isDistinct() && select.hasOrderBy())) {
      return;
    }
    boolean exact = validator.getCatalogReader().nameMatcher().isCaseSensitive();
    Comparator<String> order = exact ? Comparator.naturalOrder() : String.CASE_INSENSITIVE_ORDER;
    Map<List<String>, List<ColumnPosition>> columns =
        new TreeMap<>(Comparators.lexicographical(order));
    SelectScope scope = requireNonNull(validator.getRawSelectScope(select));
    for (String alias : aliasesIn(requireNonNull(select.getFrom()))) {
      SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
      scope.resolve(List.of(alias), SqlNameMatchers.withCaseSensitive(true), false, found);
      if (found.count() != 1) {
        return;
      }
      for (RelDataTypeField field : found.only().rowType().getFieldList()) {
        if (field.isDynamicStar() || field.getType().isStruct() || field.getType().isMeasure()) {
          return;
        }
        ColumnPosition column = new ColumnPosition(alias, found.only().namespace, field);
        for (List<String> name :
            List.of(List.of(field.getName()), List.of(alias, field.getName()))) {
          columns.computeIfAbsent(name, unused -> new ArrayList<>()).add(column);
        }
      }
    }
    for (int i = 0; i < items.size(); i++) {
      SqlNode item = items.get(i);
      if (SqlUtil.stripAs(item) instanceof SqlIdentifier name && !name.isStar()) {
        List<ColumnPosition> named = columns.getOrDefault(name.names, List.of());
        if (named.size() == 1 && validator.makeNullaryCall(name) == null) {
          items.set(
              i,
              SqlValidatorUtil.addAlias(
                  named.get(0).createCall(name.getParserPosition()),
                  requireNonNull(SqlValidatorUtil.alias(item))));
        }
      }
    }
  }

  /**
   * The schema, the table and the column of each of a query's items, with those of stored tables'
   * positions.
   */
  public static List<@Nullable List<String>> withOrigins(
      List<@Nullable List<String>> origins, SqlNode query) {
    if (!(query instanceof SqlSelect select)
        || origins.size() < MANY
        || select.getSelectList().size() != origins.size()) {
      return origins;
    }
    List<@Nullable List<String>> all = new ArrayList<>(origins);
    for (int i = 0; i < all.size(); i++) {
      if (SqlUtil.stripAs(select.getSelectList().get(i)) instanceof SqlCall call
          && call.getOperator() instanceof ColumnPosition column) {
        SqlValidatorTable stored = column.table.getTable();
        all.set(
            i,
            stored == null
                ? null
                : ImmutableList.<String>builder()
                    .addAll(stored.getQualifiedName())
                    .add(column.field.getName())
                    .build());
      }
    }
    return all;
  }

  private static List<String> aliasesIn(SqlNode from) {
    return from instanceof SqlJoin join
        ? Stream.of(join.getLeft(), join.getRight())
            .flatMap(side -> aliasesIn(side).stream())
            .toList()
        : List.of(requireNonNullElse(SqlValidatorUtil.alias(from), ""));
  }

  SqlValidatorNamespace table() {
    return table;
  }

  int index() {
    return field.getIndex();
  }

  @Override
  public RelDataType deriveType(SqlValidator validator, SqlValidatorScope scope, SqlCall call) {
    return field.getType();
  }

  @Override
  public void unparse(SqlWriter writer, SqlCall call, int left, int right) {
    writer.literal(getName());
  }
}
