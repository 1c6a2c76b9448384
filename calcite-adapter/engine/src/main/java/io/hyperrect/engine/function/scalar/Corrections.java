package io.hyperrect.engine.function.scalar;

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
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;

/** Puts our functions in place of those of Calcite's that differ from PostgreSQL at the edges. */
public final class Corrections {
  /** By the names of Calcite's operators, which several versions and libraries have. */
  private static final Set<String> ON_TEXT =
      Set.of("LEFT", "RIGHT", "LPAD", "RPAD", "OVERLAY", "REGEXP_LIKE");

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
    } else if ((call.isA(SqlKind.CAST) || call.isA(SqlKind.SAFE_CAST))
        && call.getOperands().size() == 1
        && SqlTypeUtil.isDecimal(first)
        && SqlTypeUtil.inCharFamily(call.getType())) {
      return call.clone(
          call.getType(), List.of(Elements.asText(builder, call.getOperands().get(0))));
    } else if (call.isA(SqlKind.CAST)
        && Elements.holdsNumbers(first)
        && Elements.holdsNumbers(call.getType())) {
      return Elements.castNumbers(builder, call.getType(), call.getOperands().get(0));
    } else if (call.isA(SqlKind.NOT)
        && call.getOperands().get(0) instanceof RexCall test
        && test.isA(SqlKind.LIKE)) {
      return call.clone(call.getType(), List.of(apply(builder, test)));
    } else if (operator.equals(SqlLibraryOperators.ILIKE)) {
      // Calcite's ignores the case of ASCII letters only.
      return (RexCall)
          builder.makeCall(
              call.getType(),
              SqlStdOperatorTable.LIKE,
              call.getOperands().stream().map(each -> lower(builder, each)).toList());
    } else if (operator.equals(SqlStdOperatorTable.CONCAT) && SqlTypeUtil.isArray(call.getType())) {
      return replace(builder, call, "ARRAY_CAT");
    }
    return call;
  }

  private static RexNode lower(RexBuilder builder, RexNode text) {
    String literal = text instanceof RexLiteral known ? known.getValueAs(String.class) : null;
    return literal == null
        ? builder.makeCall(SqlStdOperatorTable.LOWER, text)
        : builder.makeLiteral(literal.toLowerCase(Locale.ROOT));
  }

  private static RexCall replace(RexBuilder builder, RexCall call, String name) {
    return (RexCall)
        builder.makeCall(call.getType(), ScalarFunctions.get(name), call.getOperands());
  }
}
