package io.hyperrect.driver.internal.validate;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import com.google.common.primitives.Doubles;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeCoercionRule;
import org.apache.calcite.sql.type.SqlTypeMappingRule;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The casts of PostgreSQL's that Calcite refuses: of truth values, and of its words for values. */
final class LenientCasts {
  /** Calcite's rule, and a truth value may become a number. */
  static final SqlTypeMappingRule RULE = rule();

  private static final Pattern NOT_FINITE =
      Pattern.compile("(?i)\\s*([-+]?)(inf|infinity|nan)\\s*");

  private LenientCasts() {}

  private static SqlTypeMappingRule rule() {
    Map<SqlTypeName, ImmutableSet<SqlTypeName>> sources =
        new HashMap<>(SqlTypeCoercionRule.instance().getTypeMapping());
    for (SqlTypeName number : SqlTypeName.NUMERIC_TYPES) {
      sources.computeIfPresent(
          number, (target, from) -> Sets.union(from, Set.of(SqlTypeName.BOOLEAN)).immutableCopy());
    }
    return SqlTypeCoercionRule.instance(sources);
  }

  /** What takes the place of such a cast, or else null. */
  static @Nullable RexNode convert(RexBuilder builder, RexCall cast) {
    RexNode value = cast.getOperands().get(0);
    RelDataType from = value.getType();
    RelDataType to = cast.getType();
    if (SqlTypeUtil.isBoolean(from) && SqlTypeUtil.isNumeric(to)) {
      RexNode bit =
          builder.makeCall(
              SqlStdOperatorTable.CASE,
              value,
              builder.makeExactLiteral(BigDecimal.ONE),
              builder.makeCall(SqlStdOperatorTable.NOT, value),
              builder.makeExactLiteral(BigDecimal.ZERO),
              builder.makeNullLiteral(builder.getTypeFactory().createSqlType(SqlTypeName.INTEGER)));
      return builder.makeAbstractCast(to, bit, false);
    } else if (SqlTypeUtil.inCharFamily(from) && SqlTypeUtil.isBoolean(to)) {
      return builder.makeCall(
          to,
          ScalarFunctions.get(cast.isA(SqlKind.SAFE_CAST) ? "$TRY_BOOLEAN" : "$BOOLEAN"),
          List.of(value));
    } else if (SqlTypeUtil.isApproximateNumeric(to)
        && SqlTypeUtil.inCharFamily(from)
        && value instanceof RexLiteral text) {
      String number = String.valueOf(text.getValueAs(String.class));
      Matcher word = NOT_FINITE.matcher(number);
      if (Double.valueOf(-0.0).equals(Doubles.tryParse(number.strip()))) {
        // As a literal, the simplifier would take it to be less than 0.
        return builder.makeCall(
            to, SqlStdOperatorTable.UNARY_MINUS, List.of(builder.makeApproxLiteral(0.0, to)));
      } else if (word.matches()) {
        String spelled = word.group(2).equalsIgnoreCase("nan") ? "NaN" : word.group(1) + "Infinity";
        return cast.clone(to, List.of(builder.makeLiteral(spelled)));
      }
    }
    return null;
  }
}
