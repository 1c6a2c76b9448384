package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorUtil;

/**
 * A column of a part of FROM.
 *
 * @param tables those that have it: several if USING or NATURAL has merged theirs
 * @param sources those of the tables from which its value comes: the first that is not NULL
 * @param widened whether the tables' types differ
 */
record FromColumn(
    String name, RelDataType type, List<SqlNode> tables, List<SqlNode> sources, boolean widened) {
  /** The columns of a part of FROM in the order of a star: merged ones first, and once. */
  static List<FromColumn> of(SqlNode part, SqlValidatorImpl validator) {
    if (!(part instanceof SqlJoin join)) {
      return requireNonNull(validator.getNamespace(part)).getRowType().getFieldList().stream()
          .map(
              field ->
                  new FromColumn(
                      field.getName(), field.getType(), List.of(part), List.of(part), false))
          .toList();
    }
    List<FromColumn> rest = new ArrayList<>(of(join.getLeft(), validator));
    rest.addAll(of(join.getRight(), validator));
    List<FromColumn> columns = new ArrayList<>();
    for (String name : Objects.requireNonNullElse(validator.usingNames(join), List.<String>of())) {
      List<FromColumn> pair = named(name, rest, validator);
      rest.removeAll(pair);
      columns.add(pair.get(0).merge(pair.get(1), join.getJoinType()));
    }
    columns.addAll(rest);
    return columns;
  }

  static List<FromColumn> named(String name, List<FromColumn> columns, SqlValidator validator) {
    SqlNameMatcher matcher = validator.getCatalogReader().nameMatcher();
    return columns.stream().filter(column -> matcher.matches(column.name, name)).toList();
  }

  List<String> tableNames() {
    return tables.stream().map(table -> requireNonNull(SqlValidatorUtil.alias(table))).toList();
  }

  /** Its value, in a type that holds those of all its tables. */
  SqlNode value(SqlParserPos position) {
    return first(widened ? tables : sources, position);
  }

  /** Its value for a comparison: a plain column wherever that will do. */
  SqlNode key(SqlParserPos position) {
    return first(sources, position);
  }

  /** Its value as an item of a select list. */
  SqlNode item(SqlParserPos position) {
    return tables.size() == 1 ? value(position) : SqlValidatorUtil.addAlias(value(position), name);
  }

  FromColumn merge(FromColumn right, JoinType kind) {
    List<SqlNode> both = Stream.concat(sources.stream(), right.sources.stream()).toList();
    return new FromColumn(
        name,
        type,
        Stream.concat(tables.stream(), right.tables.stream()).toList(),
        kind == JoinType.FULL ? both : kind == JoinType.RIGHT ? right.sources : sources,
        widened || right.widened || !SqlTypeUtil.equalSansNullability(type, right.type));
  }

  private SqlNode first(List<SqlNode> of, SqlParserPos position) {
    List<SqlNode> columns =
        of.stream()
            .<SqlNode>map(
                table ->
                    new SqlIdentifier(
                        List.of(requireNonNull(SqlValidatorUtil.alias(table)), name), position))
            .toList();
    return columns.size() == 1
        ? columns.get(0)
        : SqlStdOperatorTable.COALESCE.createCall(position, columns);
  }
}
