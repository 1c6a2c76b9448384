package io.hyperrect.engine.function.scalar;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.collect.Sets;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.fun.SqlTrimFunction;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.jspecify.annotations.Nullable;

/** Puts our functions in place of those of Calcite's that differ from PostgreSQL at the edges. */
public final class Corrections {
  /** By the names of Calcite's operators, which several versions and libraries have. */
  private static final Set<String> ON_TEXT =
      Set.of("LEFT", "RIGHT", "LPAD", "RPAD", "OVERLAY", "REGEXP_LIKE", "TRANSLATE3", "INITCAP");

  private static final CharMatcher SIGMAS = CharMatcher.anyOf("Σσς");

  /** Overloads of other libraries are equal to these, so they are told apart by identity. */
  private static final Set<SqlOperator> SUPERSEDED = Sets.newIdentityHashSet();

  static {
    Collections.addAll(
        SUPERSEDED,
        SqlLibraryOperators.LTRIM,
        SqlLibraryOperators.RTRIM,
        SqlLibraryOperators.STRING_TO_ARRAY,
        SqlLibraryOperators.REGEXP_REPLACE_PG_3,
        SqlLibraryOperators.REGEXP_REPLACE_PG_4);
  }

  private Corrections() {}

  /** Whether our function of an operator's name takes more than it does, and so is found first. */
  public static boolean supersede(SqlOperator operator) {
    return SUPERSEDED.contains(operator);
  }

  /** The call that is right in a call's place, which most often is itself. */
  public static RexCall apply(RexBuilder builder, RexCall call) {
    SqlOperator operator = call.getOperator();
    if (operator instanceof SqlUserDefinedFunction || call.getOperands().isEmpty()) {
      return call;
    }
    RelDataType first = call.getOperands().get(0).getType();
    if (ON_TEXT.contains(operator.getName()) && SqlTypeUtil.inCharFamily(first)) {
      return replace(builder, call, "$" + operator.getName());
    } else if (call.isA(SqlKind.TRIM) && SqlTypeUtil.inCharFamily(call.getType())) {
      return trim(builder, call);
    } else if ((call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST))
        && call.getOperands().size() == 1
        && SqlTypeUtil.isDecimal(first)
        && SqlTypeUtil.inCharFamily(call.getType())) {
      return call.clone(
          call.getType(), List.of(Elements.asText(builder, call.getOperands().get(0))));
    } else if ((call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST))
        && Elements.castsList(first, call.getType())) {
      return Elements.castList(
          builder, call.getType(), call.getOperands().get(0), call.isA(SqlKind.SAFE_CAST));
    } else if (call.isA(SqlKind.NOT)
        && call.getOperands().get(0) instanceof RexCall test
        && test.isA(SqlKind.LIKE)) {
      return call.clone(call.getType(), List.of(apply(builder, test)));
    } else if (operator.equals(SqlLibraryOperators.ILIKE)) {
      // Calcite's ignores the case of ASCII letters only.
      boolean sigma = SIGMAS.matchesAnyOf(Strings.nullToEmpty(literal(call.getOperands().get(1))));
      return (RexCall)
          builder.makeCall(
              call.getType(),
              SqlStdOperatorTable.LIKE,
              call.getOperands().stream().map(each -> lower(builder, each, sigma)).toList());
    } else if (operator.equals(SqlStdOperatorTable.CONCAT) && SqlTypeUtil.isArray(call.getType())) {
      return replace(builder, call, "ARRAY_CAT");
    }
    return call;
  }

  /** Calcite's TRIM would take away half of a character of two units. */
  private static RexCall trim(RexBuilder builder, RexCall call) {
    List<RexNode> operands = call.getOperands();
    String unwanted = literal(operands.get(1));
    if (unwanted != null
        && unwanted.chars().noneMatch(unit -> Character.isSurrogate((char) unit))) {
      return call;
    }
    Object sides = ((RexLiteral) operands.get(0)).getValue();
    String name =
        sides == SqlTrimFunction.Flag.BOTH
            ? "BTRIM"
            : sides == SqlTrimFunction.Flag.LEADING ? "LTRIM" : "RTRIM";
    return (RexCall)
        builder.makeCall(
            call.getType(), ScalarFunctions.get(name), List.of(operands.get(2), operands.get(1)));
  }

  /** The small sigma has another form at the end of a word, and a pattern may end within one. */
  private static RexNode lower(RexBuilder builder, RexNode text, boolean sigma) {
    String literal = literal(text);
    if (literal != null) {
      String lower = literal.toLowerCase(Locale.ROOT);
      return builder.makeLiteral(sigma ? lower.replace('ς', 'σ') : lower);
    }
    RexNode lower = builder.makeCall(SqlStdOperatorTable.LOWER, text);
    return sigma
        ? builder.makeCall(
            SqlStdOperatorTable.REPLACE, lower, builder.makeLiteral("ς"), builder.makeLiteral("σ"))
        : lower;
  }

  private static @Nullable String literal(RexNode text) {
    return text instanceof RexLiteral known && SqlTypeUtil.inCharFamily(known.getType())
        ? known.getValueAs(String.class)
        : null;
  }

  private static RexCall replace(RexBuilder builder, RexCall call, String name) {
    return (RexCall)
        builder.makeCall(call.getType(), ScalarFunctions.get(name), call.getOperands());
  }
}
