package io.hyperrect.driver.internal.unnest;

import io.hyperrect.internal.rex.Equality;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * A correlated plan as one that is not. For given values of the parameters, its rows are those of
 * {@code rel} that meet the keys and the conditions, projected to the columns.
 *
 * @param rel a plan that reads no parameter
 * @param columns expressions on the fields of {@code rel} and the parameters
 * @param conditions the same, each of which reads a parameter
 */
record Decorrelated(
    OuterRows outer, RelNode rel, List<RexNode> columns, List<Key> keys, List<RexNode> conditions) {
  /** An equality of an expression on the rows alone with one on the parameters alone. */
  record Key(RexNode inner, RexNode value, boolean matchesNull) {
    Key on(RexNode other) {
      return new Key(other, value, matchesNull);
    }
  }

  /** The same rows, in which some parameters have become expressions on the fields. */
  record Bound(Decorrelated rows, Map<RexNode, RexNode> values) {
    RexNode resolve(RexNode expression) {
      return OuterReferences.replace(expression, values);
    }
  }

  static Decorrelated of(OuterRows outer, RelNode rel) {
    return new Decorrelated(outer, rel, Rels.fields(rel), List.of(), List.of());
  }

  RexBuilder rexBuilder() {
    return outer.rexBuilder();
  }

  /** With another plan, whose first fields are those of the present one. */
  Decorrelated withRel(RelNode wider) {
    return new Decorrelated(outer, wider, columns, keys, conditions);
  }

  Decorrelated withColumns(List<RexNode> others) {
    return new Decorrelated(outer, rel, others, keys, conditions);
  }

  /** An expression on the columns, as one on the fields and the parameters. */
  RexNode inline(RexNode expression) {
    return inline(expression, columns);
  }

  static RexNode inline(RexNode expression, List<RexNode> columns) {
    return RexTraits.substitute(expression, field -> columns.get(field.getIndex()));
  }

  /** The keys and the conditions together: all that ties a row to the outer one. */
  List<RexNode> links() {
    return Rels.concat(keys.stream().map(this::conditionOf).toList(), conditions);
  }

  List<RexNode> innerKeys() {
    return keys.stream().map(Key::inner).toList();
  }

  /** The rows that also meet a condition on the fields and the parameters. */
  Decorrelated where(RexNode condition) {
    if (!RexUtil.isDeterministic(condition) && outer.isReadBy(condition)) {
      Bound bound = bind(outer.parametersIn(List.of(condition)));
      return bound.rows.where(bound.resolve(condition));
    }
    List<RexNode> filters = new ArrayList<>();
    List<Key> allKeys = new ArrayList<>(keys);
    List<RexNode> others = new ArrayList<>(conditions);
    for (RexNode part : conjuncts(condition)) {
      Key key = keyOf(part);
      if (key != null) {
        addKey(key, allKeys, filters);
      } else {
        (outer.isReadBy(part) ? others : filters).add(part);
      }
    }
    return new Decorrelated(outer, Rels.filter(rel, filters), columns, allKeys, others);
  }

  Decorrelated where(List<RexNode> all) {
    return all.isEmpty() ? this : where(Rels.and(rexBuilder(), all));
  }

  /** Each row with each of another plan's, for the same values of the parameters. */
  Decorrelated times(Decorrelated right) {
    Join product = Rels.join(rel, right.rel, List.of(), JoinRelType.INNER);
    UnaryOperator<RexNode> shifted = each -> Rels.onRight(product, each);
    return withRel(product)
        .withColumns(Rels.concat(columns, Rels.map(right.columns, shifted)))
        .where(Rels.map(right.links(), shifted));
  }

  /**
   * Makes parameters readable in each row: from a key that equals them, or else from the domain.
   */
  Bound bind(List<RexNode> parameters) {
    Map<RexNode, RexNode> values = new LinkedHashMap<>();
    for (Key key : keys) {
      if (parameters.contains(key.value) && standsFor(key.inner.getType(), key.value.getType())) {
        values.put(key.value, Rels.typed(rexBuilder(), key.inner, key.value.getType()));
      }
    }
    if (!values.keySet().containsAll(parameters)) {
      return joinDomain(parameters);
    }
    UnaryOperator<RexNode> resolve = each -> OuterReferences.replace(each, values);
    return new Bound(
        new Decorrelated(outer, rel, Rels.map(columns, resolve), keys, List.of())
            .where(Rels.map(conditions, each -> readsFields(each) ? resolve.apply(each) : each)),
        values);
  }

  /**
   * Makes all of one outer row's rows agree in their keys, so that grouping by these keeps them
   * together, and binds the parameters of some expressions. The conditions that remain read no
   * field.
   */
  Bound partition(List<RexNode> expressions) {
    List<RexNode> mixed = conditions.stream().filter(Decorrelated::readsFields).toList();
    List<RexNode> parameters = outer.parametersIn(Rels.concat(expressions, mixed));
    // What can fail must not meet rows that no outer row asks for.
    return expressions.stream().anyMatch(RexTraits::mayFail)
        ? joinDomain(parameters)
        : bind(parameters);
  }

  /** Keeps only the rows that some outer row asks for, each with that row's parameters. */
  Bound joinDomain(List<RexNode> wanted) {
    List<RexNode> parameters = outer.parametersIn(Rels.concat(wanted, links()));
    if (parameters.isEmpty()) {
      return new Bound(this, Map.of());
    }
    RelNode joined = Rels.join(rel, outer.domain(parameters), List.of(), JoinRelType.INNER);
    Bound bound = over(outer, joined, Rels.width(rel), parameters);
    return new Bound(
        bound
            .rows
            .withColumns(Rels.map(columns, bound::resolve))
            .where(Rels.map(links(), bound::resolve)),
        bound.values);
  }

  /** The domain of some parameters, as rows: one for any values of them. */
  static Bound domain(OuterRows outer, List<RexNode> parameters) {
    return over(outer, outer.domain(parameters), 0, parameters);
  }

  /** A plan that has the values of some parameters in its fields from {@code first} on. */
  static Bound over(OuterRows outer, RelNode rel, int first, List<RexNode> parameters) {
    Map<RexNode, RexNode> values = new LinkedHashMap<>();
    List<Key> keys = new ArrayList<>();
    for (RexNode parameter : parameters) {
      RexNode field = Rels.field(rel, first + keys.size());
      values.put(parameter, field);
      keys.add(new Key(field, parameter, parameter.getType().isNullable()));
    }
    return new Bound(
        new Decorrelated(outer, rel, Rels.fields(rel).subList(0, first), keys, List.of()), values);
  }

  /** The columns, and then the values of the parameters, which must be all that these rows read. */
  RelNode withParameters(List<RexNode> parameters) {
    Bound bound = bind(parameters);
    List<RexNode> filters = new ArrayList<>(Rels.map(bound.rows.conditions, bound::resolve));
    for (Key key : bound.rows.keys) {
      filters.add(
          !bound.values.containsKey(key.value)
              ? bound.resolve(conditionOf(key))
              : key.matchesNull
                  ? rexBuilder().makeLiteral(true)
                  : rexBuilder().makeCall(SqlStdOperatorTable.IS_NOT_NULL, key.inner));
    }
    return Rels.project(
        Rels.filter(bound.rows.rel, filters),
        Rels.concat(bound.rows.columns, Rels.map(parameters, bound::resolve)));
  }

  /** Computes expressions once for each row, and makes them the columns. They read no parameter. */
  Decorrelated compute(List<RexNode> expressions) {
    List<RexNode> added = new ArrayList<>();
    List<RexNode> result = new ArrayList<>();
    for (RexNode expression : expressions) {
      if (expression instanceof RexInputRef) {
        result.add(expression);
      } else {
        result.add(new RexInputRef(Rels.width(rel) + added.size(), expression.getType()));
        added.add(expression);
      }
    }
    return withRel(Rels.append(rel, added)).withColumns(result);
  }

  static boolean readsFields(RexNode expression) {
    return !RexTraits.fields(List.of(expression)).isEmpty();
  }

  private RexNode conditionOf(Key key) {
    return Equality.condition(key.inner, key.value, key.matchesNull, rexBuilder());
  }

  /** Splits at AND, after taking out what all branches of a correlated OR share. */
  private List<RexNode> conjuncts(RexNode condition) {
    List<RexNode> parts = new ArrayList<>();
    for (RexNode part : RelOptUtil.conjunctions(condition)) {
      parts.addAll(
          part.isA(SqlKind.OR) && outer.isReadBy(part) && keyOf(part) == null
              ? RelOptUtil.conjunctions(RexUtil.pullFactors(rexBuilder(), part))
              : List.of(part));
    }
    return parts;
  }

  private @Nullable Key keyOf(RexNode condition) {
    Equality found = outer.isReadBy(condition) ? Equality.of(condition, rexBuilder()) : null;
    if (found == null || !found.sufficient()) {
      return null;
    }
    Equality sides = readsFields(found.left()) ? found : found.reversed();
    return readsFields(sides.left()) && !outer.isReadBy(sides.left()) && !readsFields(sides.right())
        ? new Key(sides.left(), sides.right(), sides.matchesNull())
        : null;
  }

  /** Two expressions that equal one value equal each other, which may join two tables. */
  private void addKey(Key key, List<Key> all, List<RexNode> filters) {
    for (int i = 0; i < all.size(); i++) {
      Key known = all.get(i);
      if (known.value.equals(key.value)) {
        boolean matchesNull = known.matchesNull && key.matchesNull;
        filters.add(Equality.condition(known.inner, key.inner, matchesNull, rexBuilder()));
        all.set(i, new Key(known.inner, known.value, matchesNull));
        return;
      }
    }
    all.add(key);
  }

  private static boolean standsFor(RelDataType column, RelDataType parameter) {
    return SqlTypeUtil.equalSansNullability(column, parameter)
        && OuterRows.isKnownByKey(parameter)
        && (parameter.isNullable() || !column.isNullable());
  }
}
