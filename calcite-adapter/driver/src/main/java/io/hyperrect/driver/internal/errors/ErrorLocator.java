package io.hyperrect.driver.internal.errors;

import static java.util.stream.Collectors.joining;

import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.dialect.AnsiSqlDialect;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * The expressions of a statement that can fail on a value.
 *
 * <p>Running code does not know which expression it came from, and making it know would slow every
 * row. So a failure is matched with the expressions that can fail in that way; most often there is
 * just one.
 */
public final class ErrorLocator {
  private static final int MOST_LISTED = 3;
  private static final int LONGEST = 80;

  private final String sql;
  private final List<Suspect> suspects = new ArrayList<>();
  private int viewDepth;

  /** An expression as written and as typed. Its position is zero unless it is in the statement. */
  private record Suspect(SqlCall written, RexCall typed, SqlParserPos position) {
    String text() {
      String text =
          written
              .toSqlString(
                  config ->
                      config
                          .withDialect(AnsiSqlDialect.DEFAULT)
                          .withQuoteAllIdentifiers(false)
                          .withClauseStartsLine(false))
              .getSql()
              .replaceAll(" CHARACTER SET \\S+?(?=\\))|_UTF-8(?=')", "")
              .replace('`', '"');
      return text.length() > LONGEST ? text.substring(0, LONGEST) + "..." : text;
    }
  }

  public ErrorLocator(String sql) {
    this.sql = sql;
  }

  /** Notes a call while the statement is planned. */
  public void add(SqlCall written, RexCall typed) {
    suspects.add(
        new Suspect(
            written, typed, viewDepth > 0 ? SqlParserPos.ZERO : written.getParserPosition()));
  }

  /** Says that the calls until {@link #leaveView} are not in the statement's text. */
  public void enterView() {
    viewDepth++;
  }

  public void leaveView() {
    viewDepth--;
  }

  /** The error with the expression that caused it, or the few that may have. */
  public HyperrectException locate(HyperrectException error) {
    String message = String.valueOf(error.getMessage());
    Predicate<RexCall> canFail =
        switch (error.code()) {
          case DIVISION_BY_ZERO -> ErrorLocator::divides;
          case NUMERIC_OVERFLOW -> call -> overflows(call, message);
          case INVALID_VALUE -> call -> parses(call, message);
          default -> call -> false;
        };
    List<Suspect> found = suspects.stream().filter(each -> canFail.test(each.typed())).toList();
    boolean opaque = suspects.stream().anyMatch(each -> ScalarFunction.isUsers(each.typed()));
    if (found.isEmpty() || opaque) {
      return error;
    }
    List<String> texts = found.stream().map(Suspect::text).distinct().toList();
    SqlParserPos position = found.get(0).position();
    String located;
    if (texts.size() > 1) {
      located =
          texts.stream()
                  .limit(MOST_LISTED)
                  .collect(joining("\n  ", message + ", in one of:\n  ", ""))
              + (texts.size() > MOST_LISTED
                  ? "\n  and " + (texts.size() - MOST_LISTED) + " more"
                  : "");
    } else {
      located = message + ", in " + texts.get(0);
      if (position.getLineNum() > 0) {
        located =
            new SqlPlace(position.getLineNum(), position.getColumnNum()).annotate(located, sql);
      }
    }
    return new HyperrectException(error.code(), located, error.getCause());
  }

  private static boolean divides(RexCall call) {
    return (call.isA(SqlKind.DIVIDE) || call.isA(SqlKind.MOD))
        && !(call.getOperands().get(1) instanceof RexLiteral divisor
            && divisor.getValue() instanceof Number number
            && number.doubleValue() != 0);
  }

  private static boolean overflows(RexCall call, String message) {
    RelDataType type = call.getType();
    if (!SqlTypeUtil.isExactNumeric(type)) {
      return false;
    }
    if (call.isA(SqlKind.CAST)) {
      return message.contains(SqlErrors.OUT_OF_RANGE) && !widens(call);
    }
    String name = call.getOperator().getName();
    if (name.equals("ROUND")) {
      return message.contains(SqlErrors.OUT_OF_RANGE) && SqlTypeUtil.isIntType(type);
    }
    return name.matches("[-+*/]|ABS")
        && message.contains(SqlErrors.resultDoesNotFit(type.getSqlTypeName()));
  }

  private static boolean widens(RexCall cast) {
    RelDataType from = cast.getOperands().get(0).getType();
    RelDataType to = cast.getType();
    return SqlTypeUtil.isExactNumeric(from)
        && from.getPrecision() - from.getScale() <= to.getPrecision() - to.getScale();
  }

  private static boolean parses(RexCall call, String message) {
    if (call.getOperator().getName().equals("$PARSE")
        || call.getOperator().getName().equals("$EXACT_TIME")) {
      return message.matches("Invalid \\w+ value.*");
    }
    if (!call.isA(SqlKind.CAST) || !SqlTypeUtil.inCharFamily(call.getOperands().get(0).getType())) {
      return false;
    }
    RelDataType type = call.getType();
    if (SqlTypeUtil.isNumeric(type)) {
      return message.startsWith(SqlErrors.NOT_A_NUMBER);
    }
    return type.getSqlTypeName() == SqlTypeName.BOOLEAN
        && message.startsWith("Invalid character for cast");
  }
}
