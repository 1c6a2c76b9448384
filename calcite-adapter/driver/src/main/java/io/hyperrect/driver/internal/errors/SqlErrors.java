package io.hyperrect.driver.internal.errors;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.google.common.base.Throwables;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLSyntaxErrorException;
import java.sql.SQLTimeoutException;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.runtime.CalciteException;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidatorException;
import org.jspecify.annotations.Nullable;

/** Gives any failure of a statement its code, its SQLState and a short message. */
public final class SqlErrors {
  static final String NOT_A_NUMBER = "Not a number of the type needed";
  static final String OUT_OF_RANGE = " is out of range";

  private static final Pattern UNPARSED = Pattern.compile("For input string: \"(.*)\"");
  private static final Pattern UNFIT =
      Pattern.compile("Value (\\S+) (?:out of range|cannot be represented as a DECIMAL.*)");

  /** A code and a message. */
  private record Problem(ErrorCode code, String message) {}

  private SqlErrors() {}

  /** The exception that JDBC throws for the failure. */
  public static SQLException toSqlException(Throwable failure) {
    HyperrectException error = classify(failure);
    String message = error.getMessage();
    String state = error.code().sqlState();
    int number = error.code().number();
    return switch (error.code()) {
      case SYNTAX_ERROR, INVALID_QUERY ->
          new SQLSyntaxErrorException(message, state, number, error);
      case NOT_SUPPORTED -> new SQLFeatureNotSupportedException(message, state, number, error);
      case NUMERIC_OVERFLOW, DIVISION_BY_ZERO, INVALID_VALUE ->
          new SQLDataException(message, state, number, error);
      case TIMED_OUT -> new SQLTimeoutException(message, state, number, error);
      default -> new SQLException(message, state, number, error);
    };
  }

  /** Looks through the wrappers that Calcite puts around a failure, for its cause. */
  public static HyperrectException classify(Throwable failure) {
    List<Throwable> chain = Throwables.getCausalChain(failure);
    for (Throwable cause : chain) {
      if (cause instanceof HyperrectException known) {
        return known;
      }
    }
    for (Throwable cause : chain) {
      if (cause instanceof SQLException source) {
        return new HyperrectException(
            ErrorCode.SOURCE_FAILED, "A source failed: " + source.getMessage(), failure);
      }
    }
    Throwable root = rootOf(failure);
    Problem problem = problem(root, firstLine(root));
    return new HyperrectException(problem.code(), problem.message(), failure);
  }

  static String resultDoesNotFit(SqlTypeName type) {
    return "the result does not fit " + type;
  }

  private static Throwable rootOf(Throwable failure) {
    // BigDecimal gives its refusal of an empty text a cause that says nothing.
    Throwable root =
        Throwables.getCausalChain(failure).stream()
            .filter(NumberFormatException.class::isInstance)
            .findFirst()
            .orElse(Throwables.getRootCause(failure));
    // Calcite's code generator reports the whole plan, and attaches the reason as suppressed.
    return firstLine(root).startsWith("Unable to implement") && root.getSuppressed().length > 0
        ? rootOf(root.getSuppressed()[0])
        : root;
  }

  private static Problem problem(Throwable root, String message) {
    if (root instanceof OutOfMemoryError) {
      return new Problem(
          ErrorCode.OUT_OF_MEMORY,
          "Out of memory: Java's heap of %s is full. Raise it with -Xmx in JAVA_OPTS, or lower the setting 'memory' to leave more of it to the operators that cannot spill."
              .formatted(Memory.formatSize(Runtime.getRuntime().maxMemory())));
    } else if (root instanceof StackOverflowError) {
      return new Problem(ErrorCode.LIMIT_EXCEEDED, "The statement is nested too deeply");
    } else if (root instanceof ArithmeticException) {
      return arithmetic(root.getMessage());
    } else if (root instanceof NumberFormatException) {
      Matcher text = UNPARSED.matcher(message);
      return new Problem(
          ErrorCode.INVALID_VALUE,
          NOT_A_NUMBER + (text.matches() ? ": '" + text.group(1) + "'" : ""));
    } else if (root instanceof JsonProcessingException) {
      return new Problem(ErrorCode.INVALID_VALUE, "Not a valid JSON value: " + message);
    } else if (message.startsWith("No results for path: ")) {
      return new Problem(
          ErrorCode.INVALID_VALUE,
          "The JSON value has nothing at " + message.replaceFirst(".*?: ", ""));
    } else if (root instanceof NoSuchMethodException && message.contains(".JsonFunctions.")) {
      return new Problem(
          ErrorCode.INVALID_QUERY, "A function on JSON takes text, and no other type");
    } else if (root instanceof NoSuchMethodException && message.contains(".SqlFunctions.")) {
      return new Problem(
          ErrorCode.NOT_SUPPORTED,
          "Not supported: a function with arguments of these types: "
              + message.replaceAll("(\\w+\\.)+", ""));
    } else if (root instanceof SqlValidatorException || root instanceof SqlParseException) {
      return new Problem(ErrorCode.INVALID_QUERY, message);
    } else if (root instanceof RelOptPlanner.CannotPlanException) {
      return new Problem(ErrorCode.NOT_SUPPORTED, unplannable(String.valueOf(root.getMessage())));
    } else if (message.startsWith("Unable to get aggregate implementation for aggregate ")) {
      return new Problem(
          ErrorCode.NOT_SUPPORTED,
          "Not supported: " + message.replaceAll(".* aggregate |\\(.*", ""));
    } else if (message.matches("cannot translate call (FIRST|LAST|PREV|NEXT)\\(.*")) {
      return new Problem(
          ErrorCode.NOT_SUPPORTED,
          "Not supported: "
              + message.replaceAll(".* call |\\(.*", "")
              + " in this place of MATCH_RECOGNIZE");
    } else if (root instanceof UnsupportedOperationException) {
      return new Problem(ErrorCode.NOT_SUPPORTED, "Not supported: " + message);
    } else if (message.contains("more than one value in agg")) {
      return new Problem(
          ErrorCode.INVALID_VALUE, "A sub-query that stands for one value gave more than one row");
    } else if (root instanceof CalciteException
        || root instanceof DateTimeException
        || inFunction(root)) {
      return new Problem(ErrorCode.INVALID_VALUE, message);
    }
    return new Problem(ErrorCode.INTERNAL_ERROR, "Internal error: " + message);
  }

  private static Problem arithmetic(@Nullable String message) {
    // The JVM drops the message of an exception that hot code keeps throwing, and of the
    // arithmetic ones only division by zero is its own.
    if (message == null || message.matches("(?i).*(by zero|division undefined).*")) {
      return new Problem(ErrorCode.DIVISION_BY_ZERO, "Division by zero");
    }
    if (message.endsWith("is out of range for INT")) {
      return new Problem(
          ErrorCode.LIMIT_EXCEEDED, "LIMIT and OFFSET are at most " + Integer.MAX_VALUE);
    }
    Matcher value = UNFIT.matcher(message);
    String reason =
        switch (message) {
          case "integer overflow" -> resultDoesNotFit(SqlTypeName.INTEGER);
          case "long overflow" -> resultDoesNotFit(SqlTypeName.BIGINT);
          case "Overflow" -> "a value" + OUT_OF_RANGE;
          default ->
              value.matches()
                  ? value.group(1) + OUT_OF_RANGE
                  : message.replaceFirst(".* does not fit in a ", "the result does not fit ");
        };
    return new Problem(ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: " + reason);
  }

  /** The planner's report lists what it could not convert, and then its whole state. */
  private static String unplannable(String report) {
    Matcher missing =
        Pattern.compile("Missing conversions? (?:is|are) Logical(\\w+)").matcher(report);
    String operator = missing.find() ? missing.group(1) : "";
    Matcher function = Pattern.compile("PERCENTILE_\\w+").matcher(report);
    if (operator.equals("TableModify")) {
      return "The table is read-only. To save a result, use CREATE TABLE AS, COPY or --output.";
    } else if (function.find()) {
      return "Not supported: " + function.group();
    }
    return "Not supported: Calcite cannot run this statement"
        + (operator.isEmpty() ? "" : "'s " + operator + " operator");
  }

  /** Whether one of Calcite's SQL functions refused a value. */
  private static boolean inFunction(Throwable root) {
    return root instanceof RuntimeException
        && !(root instanceof NullPointerException || root instanceof ClassCastException)
        && Arrays.stream(root.getStackTrace())
            .map(StackTraceElement::getClassName)
            .anyMatch(
                name ->
                    name.startsWith(SqlFunctions.class.getName())
                        || name.startsWith(DateTimeUtils.class.getName()));
  }

  private static String firstLine(Throwable failure) {
    String message = failure.getMessage();
    return message == null || message.isBlank()
        ? failure.getClass().getSimpleName()
        : message.strip().lines().findFirst().orElseThrow();
  }
}
