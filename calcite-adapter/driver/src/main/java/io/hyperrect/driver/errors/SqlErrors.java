package io.hyperrect.driver.errors;

import com.google.common.base.Throwables;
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
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.runtime.CalciteException;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.validate.SqlValidatorException;

/** Gives any failure of a statement its code, its SQLState and a short message. */
public final class SqlErrors {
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
    Throwable root = chain.get(chain.size() - 1);
    String message = firstLine(root);
    if (root instanceof ArithmeticException || message.matches("(?i).*(overflow|out of range).*")) {
      return arithmetic(root, message, failure);
    }
    if (root instanceof OutOfMemoryError) {
      return new HyperrectException(
          ErrorCode.OUT_OF_MEMORY, "Out of memory. Give Java a larger heap with -Xmx.", failure);
    }
    if (root instanceof StackOverflowError) {
      return new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED, "The statement is nested too deeply", failure);
    }
    if (root instanceof NumberFormatException) {
      return new HyperrectException(ErrorCode.INVALID_VALUE, "Not a number. " + message, failure);
    }
    if (root instanceof SqlValidatorException || root instanceof SqlParseException) {
      return new HyperrectException(ErrorCode.INVALID_QUERY, message, failure);
    }
    if (root instanceof UnsupportedOperationException
        || root instanceof RelOptPlanner.CannotPlanException) {
      return new HyperrectException(ErrorCode.NOT_SUPPORTED, "Not supported: " + message, failure);
    }
    if (root instanceof CalciteException || root instanceof DateTimeException || inFunction(root)) {
      return new HyperrectException(ErrorCode.INVALID_VALUE, message, failure);
    }
    return new HyperrectException(ErrorCode.INTERNAL_ERROR, "Internal error: " + message, failure);
  }

  private static HyperrectException arithmetic(Throwable root, String message, Throwable failure) {
    // The JVM drops the message of an exception that hot code keeps throwing, and of the
    // arithmetic ones only division by zero is its own.
    return root.getMessage() == null || message.matches("(?i).*(by zero|division undefined).*")
        ? new HyperrectException(ErrorCode.DIVISION_BY_ZERO, "Division by zero", failure)
        : new HyperrectException(
            ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: " + message, failure);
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
