package io.hyperrect.driver.internal.shorthand;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.calcitefix.ColumnPosition;
import io.hyperrect.driver.internal.errors.Spelling;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * Lists the columns that a star stands for. Calcite does so only after it has read GROUP BY, and
 * fails on EXCLUDE where a join merges columns.
 */
final class Stars {
  private final SqlValidatorImpl validator;
  private final SqlNameMatcher matcher;
  private final @Nullable SqlNode from;

  Stars(SqlSelect select, SqlValidatorImpl validator) {
    this.validator = validator;
    this.matcher = validator.getCatalogReader().nameMatcher();
    this.from = select.getFrom();
  }

  /** Whether some items are stars of so many plain columns that Calcite would list them slowly. */
  boolean areWide(SqlNodeList items) {
    if (from == null
        || items.stream().noneMatch(item -> item instanceof SqlIdentifier name && name.isStar())) {
      return false;
    }
    List<FromColumn> columns = FromColumn.of(from, validator);
    return columns.size() >= ColumnPosition.MANY
        && columns.stream().noneMatch(column -> column.type().isStruct());
  }

  /** Whether Calcite might number a star's repeated column with the name of another. */
  boolean mayTakeAName(SqlNodeList items) {
    if (from == null
        || items.stream().noneMatch(item -> item instanceof SqlIdentifier name && name.isStar())) {
      return false;
    }
    List<String> names =
        Stream.concat(
                FromColumn.of(from, validator).stream().map(FromColumn::name),
                items.stream().map(SqlValidatorUtil::alias).filter(Objects::nonNull))
            .toList();
    Set<String> seen = matcher.createSet();
    Set<String> repeated = matcher.createSet();
    for (String name : names) {
      if (!seen.add(name)) {
        repeated.add(name);
      }
    }
    return repeated.stream()
        .anyMatch(name -> seen.contains(name + "0") || seen.contains(name + "1"));
  }

  /** The items that one item of a select list stands for. */
  List<SqlNode> expand(SqlNode item) {
    if (item instanceof SqlCall star && star.getOperator().equals(Clauses.EXCLUDE)) {
      return items(remaining(star), item);
    } else if (item instanceof SqlCall star && star.getOperator().equals(Clauses.REPLACE)) {
      List<FromColumn> fields = remaining(star.operand(0));
      List<SqlNode> items = items(fields, item);
      for (SqlNode replacement : star.<SqlNodeList>operand(1)) {
        named(((SqlCall) replacement).operand(1), fields)
            .forEach(field -> items.set(fields.indexOf(field), replacement));
      }
      return items;
    }
    return item instanceof SqlIdentifier star && star.isStar()
        ? items(fields(star), item)
        : List.of(item);
  }

  /** The columns of a star, without those of its EXCLUDE. */
  private List<FromColumn> remaining(SqlNode star) {
    if (!(star instanceof SqlCall exclusion)) {
      return fields((SqlIdentifier) star);
    }
    List<FromColumn> fields = fields(exclusion.operand(0));
    for (SqlNode excluded : exclusion.<SqlNodeList>operand(1)) {
      List<FromColumn> named = named((SqlIdentifier) excluded, fields);
      if (!((SqlIdentifier) excluded).isSimple() && named.get(0).tables().size() > 1) {
        throw SqlPlace.error(
            excluded.getParserPosition(),
            ErrorCode.INVALID_QUERY,
            "The join has merged '"
                + excluded
                + "' with another column. Exclude it without its table.");
      }
      fields.removeAll(named);
    }
    return fields;
  }

  private static List<SqlNode> items(List<FromColumn> fields, SqlNode star) {
    return new ArrayList<>(
        fields.stream().map(field -> field.item(star.getParserPosition())).toList());
  }

  private List<FromColumn> named(SqlIdentifier name, List<FromColumn> fields) {
    List<String> path = name.names.reverse();
    List<FromColumn> found =
        fields.stream()
            .filter(
                field ->
                    matcher.matches(field.name(), path.get(0))
                        && (path.size() == 1
                            || matcher.indexOf(field.tableNames(), path.get(1)) >= 0))
            .toList();
    if (found.isEmpty()) {
      throw SqlPlace.error(
          name.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "Column '"
              + name
              + "' is not among those of the star."
              + Spelling.suggestion(path.get(0), fields.stream().map(FromColumn::name).toList()));
    }
    return found;
  }

  private List<FromColumn> fields(SqlIdentifier star) {
    List<FromColumn> fields =
        from == null
            ? List.of()
            : fields(from, star.names.size() == 1 ? null : star.names.reverse().get(1));
    if (fields.isEmpty()) {
      throw SqlPlace.error(
          star.getParserPosition(),
          ErrorCode.INVALID_QUERY,
          "There is no table in FROM for '" + star + "'");
    }
    return new ArrayList<>(fields);
  }

  /** The columns of a part of FROM, or only those of one table in it. */
  private List<FromColumn> fields(SqlNode part, @Nullable String table) {
    if (table != null && part instanceof SqlJoin join) {
      return Stream.of(join.getLeft(), join.getRight())
          .flatMap(side -> fields(side, table).stream())
          .toList();
    }
    return table == null || matcher.matches(requireNonNull(SqlValidatorUtil.alias(part)), table)
        ? FromColumn.of(part, validator)
        : List.of();
  }
}
