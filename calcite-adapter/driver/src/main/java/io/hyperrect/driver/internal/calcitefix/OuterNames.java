package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.Clauses;
import io.hyperrect.driver.internal.shorthand.AggregateCallFinder;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.util.SqlBasicVisitor;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.AggregatingSelectScope;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.util.Litmus;
import org.jspecify.annotations.Nullable;

/** Validates the names that a query takes from an enclosing one, where it has aggregates. */
public final class OuterNames {
  private OuterNames() {}

  /**
   * An expression as Calcite's check for ungrouped columns should see it. An enclosing query's
   * column is a constant, which that check would refuse.
   */
  public static SqlNode asConstants(SqlNode expression, AggregatingSelectScope scope) {
    SqlValidator validator = scope.getValidator();
    SqlSelect select = scope.getNode();
    if (select.isDistinct() && !validator.isAggregate(select)) {
      return expression;
    }
    SqlShuttle hider =
        new SqlShuttle() {
          @Override
          public SqlNode visit(SqlIdentifier name) {
            SqlValidatorScope own = validator.getWhereScope(select);
            SqlValidatorScope owner = ownerOf(name, own);
            return owner == null || owner.equals(own) || isKey(name, select, own)
                ? name
                : SqlLiteral.createNull(name.getParserPosition());
          }

          @Override
          public @Nullable SqlNode visit(SqlCall call) {
            if (call.getKind() == SqlKind.AS) {
              return call.getOperator()
                  .createCall(
                      call.getParserPosition(), call.operand(0).accept(this), call.operand(1));
            }
            return call.isA(SqlKind.QUERY)
                    || call.getOperator().isAggregator()
                    || (select.getGroup() != null
                        && SqlUtil.containsCall(
                            select.getGroup(), key -> key.equalsDeep(call, Litmus.IGNORE)))
                ? call
                : super.visit(call);
          }
        };
    return requireNonNull(expression.accept(hider));
  }

  /**
   * SQL computes an aggregate of outer columns alone in the outer query, and Calcite in this one.
   */
  public static void refuseOuterAggregates(SqlSelect select, SqlValidator validator) {
    SqlValidatorScope own = validator.getWhereScope(select);
    SqlBasicVisitor<@Nullable Void> finder =
        new SqlBasicVisitor<>() {
          @Override
          public @Nullable Void visit(SqlCall call) {
            if (call.getKind() == SqlKind.OVER) {
              AggregateCallFinder.aggregateOf(call.operand(0)).getOperandList().stream()
                  .filter(Objects::nonNull)
                  .forEach(operand -> operand.accept(this));
              return call.operand(1).accept(this);
            } else if (AggregateCallFinder.isAggregate(call, validator)) {
              Set<SqlValidatorScope> owners = new HashSet<>();
              addOwners(call, own, owners);
              if (!owners.isEmpty() && !owners.contains(own)) {
                throw SqlPlace.error(
                    call.getParserPosition(),
                    ErrorCode.NOT_SUPPORTED,
                    "Not supported: an aggregate in a sub-query that reads only columns of an outer query, and so belongs to that query. Compute it there, in a WITH or a sub-query in FROM.");
              }
            }
            return call.isA(SqlKind.QUERY) ? null : super.visit(call);
          }
        };
    Stream.of(select.getSelectList(), select.getWhere(), select.getHaving(), select.getOrderList())
        .filter(Objects::nonNull)
        .forEach(clause -> clause.accept(finder));
  }

  /** Adds the scopes whose columns a node reads, other than those of its own sub-queries. */
  private static void addOwners(
      @Nullable SqlNode node, SqlValidatorScope scope, Set<SqlValidatorScope> owners) {
    if (node instanceof SqlIdentifier name) {
      Optional.ofNullable(ownerOf(name, scope)).ifPresent(owners::add);
    } else if (node instanceof SqlNodeList list) {
      list.forEach(item -> addOwners(item, scope, owners));
    } else if (node instanceof SqlSelect select) {
      SqlValidatorScope inner = scope.getValidator().getWhereScope(select);
      select.getOperandList().forEach(clause -> addOwners(clause, inner, owners));
      owners.removeIf(inner::isWithin);
    } else if (node instanceof SqlCall call) {
      call.getOperandList().stream()
          .limit(call.getKind() == SqlKind.AS ? 1 : Long.MAX_VALUE)
          .forEach(operand -> addOwners(operand, scope, owners));
    }
  }

  /** The scope that has a column, or null if the name is of something else. */
  private static @Nullable SqlValidatorScope ownerOf(SqlIdentifier name, SqlValidatorScope scope) {
    if (name.isStar() || scope.getValidator().makeNullaryCall(name) != null) {
      return null;
    }
    SqlValidatorScope.ResolvedImpl found = new SqlValidatorScope.ResolvedImpl();
    try {
      scope.resolve(
          scope.fullyQualify(name).prefix(),
          scope.getValidator().getCatalogReader().nameMatcher(),
          false,
          found);
    } catch (CalciteContextException e) {
      // It is an alias, or an error that the validator will report.
      return null;
    }
    return found.count() == 1 ? found.only().scope : null;
  }

  /** An outer column that is a key is NULL in the grouping sets that lack it. */
  private static boolean isKey(SqlIdentifier name, SqlSelect select, SqlValidatorScope own) {
    List<String> qualified = own.fullyQualify(name).identifier.names;
    return select.getGroup() != null
        && select.getGroup().stream()
            .flatMap(OuterNames::keysIn)
            .anyMatch(
                key ->
                    key instanceof SqlIdentifier column
                        && ownerOf(column, own) != null
                        && own.fullyQualify(column).identifier.names.equals(qualified));
  }

  private static Stream<SqlNode> keysIn(SqlNode set) {
    return set instanceof SqlCall call
            && call.isA(Set.of(SqlKind.GROUPING_SETS, SqlKind.CUBE, SqlKind.ROW))
        ? call.getOperandList().stream().flatMap(OuterNames::keysIn)
        : Stream.of(set);
  }

  /** In ORDER BY, Calcite takes the names of a WITH for columns of the sorted query. */
  public static void wrapQueries(SqlNodeList keys) {
    SqlShuttle wrapper =
        new SqlShuttle() {
          @Override
          public @Nullable SqlNode visit(SqlCall call) {
            if (call instanceof SqlSelect) {
              return call;
            }
            return call instanceof SqlWith
                ? Clauses.select(List.of(SqlIdentifier.star(call.getParserPosition())), call, null)
                : super.visit(call);
          }
        };
    for (int i = 0; i < keys.size(); i++) {
      keys.set(i, keys.get(i).accept(wrapper));
    }
  }
}
