package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.operator.join.index.SortedLeaves;
import io.hyperrect.engine.operator.join.pipeline.LeafRanges;
import io.hyperrect.internal.rex.RexTraits;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Predicates that limit one expression of an atom's rows by values that are already known, such as
 * {@code b.t BETWEEN a.t AND a.t + 60}. The rows are then sorted by it, and sought.
 *
 * @param key the expression, which reads that atom alone
 * @param limits each predicate as {@code key <op> limit}, by the predicate as it was written
 */
record RangeSeek(RexNode key, Map<RexNode, Limit> limits) {
  /** Sorting pays once a typical row shares its leaf with this many. */
  private static final int MIN_LEAF_ROWS = 8;

  static final Set<SqlKind> ORDERINGS =
      Set.of(
          SqlKind.LESS_THAN,
          SqlKind.LESS_THAN_OR_EQUAL,
          SqlKind.GREATER_THAN,
          SqlKind.GREATER_THAN_OR_EQUAL);
  private static final Set<SqlTypeName> INTEGERS =
      Set.of(SqlTypeName.TINYINT, SqlTypeName.SMALLINT, SqlTypeName.INTEGER, SqlTypeName.BIGINT);
  private static final Set<SqlTypeName> FRACTIONS = Set.of(SqlTypeName.DECIMAL, SqlTypeName.DOUBLE);
  private static final Set<SqlTypeName> MOMENTS =
      Set.of(
          SqlTypeName.DATE,
          SqlTypeName.TIME,
          SqlTypeName.TIMESTAMP,
          SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE,
          SqlTypeName.TIMESTAMP_TZ);

  /** The other side of a comparison, with the key on the left. */
  record Limit(SqlKind kind, RexNode value) {
    boolean isLower() {
      return kind == SqlKind.GREATER_THAN || kind == SqlKind.GREATER_THAN_OR_EQUAL;
    }
  }

  /**
   * The seek with the most limits, if there is any. Where that leaves one end open, a second may
   * follow that limits this end, as {@code b.until} does for {@code a.t BETWEEN b.since AND
   * b.until}.
   *
   * @param isOwn whether a field belongs to the atom
   * @param isKnown whether a field can be read before the atom's rows are visited
   */
  static List<RangeSeek> find(List<RexNode> predicates, IntPredicate isOwn, IntPredicate isKnown) {
    Map<RexNode, RangeSeek> byKey = new LinkedHashMap<>();
    for (RexNode predicate : predicates) {
      for (int side = 0;
          side < 2 && predicate.isA(ORDERINGS) && !RexTraits.mayFail(predicate);
          side++) {
        RexNode key = withoutWidening(((RexCall) predicate).getOperands().get(side));
        RexNode value = ((RexCall) predicate).getOperands().get(1 - side);
        if (readsOnly(key, isOwn)
            && !readsOnly(key, isKnown)
            && readsOnly(value, isKnown)
            && areSortable(key, value)) {
          SqlKind kind = side == 0 ? predicate.getKind() : predicate.getKind().reverse();
          byKey
              .computeIfAbsent(key, unused -> new RangeSeek(key, new LinkedHashMap<>()))
              .limits()
              .put(predicate, new Limit(kind, value));
        }
      }
    }
    if (byKey.isEmpty()) {
      return List.of();
    }
    RangeSeek best =
        Collections.max(byKey.values(), Comparator.comparingInt(seek -> seek.limits().size()));
    boolean lower = best.limitsOnly(true);
    if (!lower && !best.limitsOnly(false)) {
      return List.of(best);
    }
    return byKey.values().stream()
        .filter(other -> other.limitsOnly(!lower))
        .findFirst()
        .map(other -> List.of(best, other))
        .orElse(List.of(best));
  }

  /** Whether all limits are lower ones, or all are upper ones. */
  boolean limitsOnly(boolean lower) {
    return limits.values().stream().allMatch(limit -> limit.isLower() == lower);
  }

  /** The fields that stand alone on one side of a predicate that a seek could serve. */
  static List<Integer> plainKeys(RexNode predicate) {
    if (!predicate.isA(ORDERINGS)) {
      return List.of();
    }
    List<RexNode> sides = ((RexCall) predicate).getOperands();
    return sides.stream()
        .map(RangeSeek::withoutWidening)
        .filter(side -> side instanceof RexInputRef && areSortable(sides.get(0), sides.get(1)))
        .map(side -> ((RexInputRef) side).getIndex())
        .toList();
  }

  /** Whether leaves of these sizes are worth sorting. */
  static boolean pays(int[] leafStarts) {
    double pairs = 0;
    for (int leaf = 0; leaf + 1 < leafStarts.length; leaf++) {
      double rows = leafStarts[leaf + 1] - leafStarts[leaf];
      pairs += rows * rows;
    }
    return pairs >= (double) MIN_LEAF_ROWS * leafStarts[leafStarts.length - 1];
  }

  /**
   * Whether the seek decides the predicates. Otherwise it rounds, and they must still be tested.
   */
  boolean isExact() {
    return !FRACTIONS.contains(typeOf(key))
        && limits.values().stream().noneMatch(limit -> FRACTIONS.contains(typeOf(limit.value())));
  }

  List<LeafRanges.Limit> compile(
      ExpressionCompiler compiler, SortedLeaves leaves, boolean optional) {
    return limits.values().stream()
        .map(
            limit ->
                new LeafRanges.Limit(
                    leaves,
                    compiler.projection(limit.value()),
                    limit.isLower(),
                    isExact()
                        && (limit.kind() == SqlKind.LESS_THAN
                            || limit.kind() == SqlKind.GREATER_THAN),
                    optional))
        .toList();
  }

  private static boolean readsOnly(RexNode expression, IntPredicate allowed) {
    return RexTraits.fields(List.of(expression)).asList().stream().allMatch(allowed::test);
  }

  private static boolean areSortable(RexNode a, RexNode b) {
    return (isNumber(a) && isNumber(b))
        || (MOMENTS.contains(typeOf(a))
            && typeOf(a) == typeOf(b)
            && Stream.of(a, b)
                .noneMatch(each -> ColumnBuilder.encodingOf(each.getType()) == Encoding.OBJECT));
  }

  private static boolean isNumber(RexNode expression) {
    return INTEGERS.contains(typeOf(expression)) || FRACTIONS.contains(typeOf(expression));
  }

  private static RexNode withoutWidening(RexNode expression) {
    return RexUtil.isLosslessCast(expression)
            && isNumber(expression)
            && isNumber(((RexCall) expression).getOperands().get(0))
        ? ((RexCall) expression).getOperands().get(0)
        : expression;
  }

  private static SqlTypeName typeOf(RexNode expression) {
    return expression.getType().getSqlTypeName();
  }
}
