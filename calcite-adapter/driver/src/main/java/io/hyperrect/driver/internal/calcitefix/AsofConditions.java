package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.EnumSet;
import java.util.Set;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlAsofJoin;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.util.SqlBasicVisitor;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Checks the conditions of an ASOF join. Calcite takes only bare columns in them. */
public final class AsofConditions {
  private final SqlValidatorScope scope;
  private final SqlAsofJoin join;

  private AsofConditions(SqlAsofJoin join, SqlValidatorScope scope) {
    this.join = join;
    this.scope = scope;
  }

  /** Runs the checks that the join has in common with an ordinary one. */
  public static void asPlainJoin(SqlAsofJoin join, Runnable checks) {
    SqlLiteral kind = join.getJoinTypeNode();
    join.setOperand(
        2,
        (join.getJoinType() == JoinType.ASOF ? JoinType.INNER : JoinType.LEFT)
            .symbol(kind.getParserPosition()));
    checks.run();
    join.setOperand(2, kind);
  }

  /** Each condition, whose names are qualified by now, must compare one side with the other. */
  public static void check(SqlAsofJoin join, SqlValidatorScope scope) {
    AsofConditions conditions = new AsofConditions(join, scope);
    conditions.checkKeys(requireNonNull(join.getCondition()));
    conditions.checkSides(
        join.getMatchCondition(), SqlKind.ORDER_COMPARISON, "match by one of <, <=, > and >=");
  }

  private void checkKeys(SqlNode condition) {
    if (condition instanceof SqlCall and && and.getKind() == SqlKind.AND) {
      and.getOperandList().forEach(this::checkKeys);
    } else if (!(condition instanceof SqlLiteral literal
        && Boolean.TRUE.equals(literal.getValue()))) {
      checkSides(condition, Set.of(SqlKind.EQUALS), "compare its keys by =");
    }
  }

  private void checkSides(SqlNode condition, Set<SqlKind> kinds, String rule) {
    if (condition instanceof SqlCall call && call.isA(kinds)) {
      Set<Side> first = sidesOf(call.operand(0));
      Set<Side> second = sidesOf(call.operand(1));
      if (first.size() == 1
          && second.size() == 1
          && Sets.union(first, second).equals(Set.of(Side.LEFT, Side.RIGHT))) {
        return;
      }
    }
    throw SqlPlace.error(
        condition.getParserPosition(),
        ErrorCode.INVALID_QUERY,
        "An ASOF JOIN must " + rule + ", between a value of its left side and one of its right");
  }

  /** What an expression reads. */
  private enum Side {
    LEFT,
    RIGHT,
    OTHER
  }

  private Set<Side> sidesOf(SqlNode expression) {
    Set<Side> sides = EnumSet.noneOf(Side.class);
    expression.accept(
        new SqlBasicVisitor<@Nullable Void>() {
          @Override
          public @Nullable Void visit(SqlCall call) {
            if (call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.ROW) {
              sides.add(Side.OTHER);
              return null;
            }
            return super.visit(call);
          }

          @Override
          public @Nullable Void visit(SqlIdentifier name) {
            if (!name.isSimple()) {
              String table = Util.last(scope.fullyQualify(name).prefix());
              sides.add(
                  names(join.getLeft(), table)
                      ? Side.LEFT
                      : names(join.getRight(), table) ? Side.RIGHT : Side.OTHER);
            }
            return null;
          }
        });
    return sides;
  }

  private static boolean names(SqlNode part, String table) {
    return part instanceof SqlJoin inner
        ? names(inner.getLeft(), table) || names(inner.getRight(), table)
        : table.equals(SqlValidatorUtil.alias(part));
  }
}
