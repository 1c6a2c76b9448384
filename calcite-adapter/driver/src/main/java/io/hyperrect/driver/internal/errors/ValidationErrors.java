package io.hyperrect.driver.internal.errors;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.util.SqlBasicVisitor;
import org.apache.calcite.sql.validate.SelectScope;
import org.apache.calcite.sql.validate.SqlMoniker;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.jspecify.annotations.Nullable;

/** Rewrites the validator's errors with their place, and the nearest name for an unknown one. */
public final class ValidationErrors {
  private static final Pattern UNKNOWN =
      Pattern.compile(
          "(Object|Column|Table) '(.*?)' not found(?: within '(.*?)')?.*", Pattern.DOTALL);

  private static final Pattern NO_FUNCTION =
      Pattern.compile("No match found for function signature (\\w+)\\(.*");

  private ValidationErrors() {}

  /**
   * The error for users.
   *
   * @param statement what was being validated; it and the validator are null if that never began
   */
  public static HyperrectException describe(
      CalciteContextException failure,
      String sql,
      CalciteSchema root,
      @Nullable SqlNode statement,
      @Nullable SqlValidator validator) {
    String message = String.valueOf(Throwables.getRootCause(failure).getMessage()).strip();
    SqlPlace place = new SqlPlace(failure.getPosLine(), failure.getPosColumn());
    Matcher unknown = UNKNOWN.matcher(message);
    Matcher function = NO_FUNCTION.matcher(message);
    if (unknown.matches()
        && message.contains("' not found in table '")
        && isUnqualified(unknown.group(2), place, sql)) {
      message =
          "Not supported: '"
              + unknown.group(2)
              + "' is of an outer table whose name a table of this sub-query has too. Give one of them another alias.";
    } else if (unknown.matches() && !message.contains("did you mean")) {
      String suggestion;
      if (unknown.group(1).equals("Object")) {
        suggestion =
            Spelling.suggestion(unknown.group(2), tablesAndSchemas(root, unknown.group(3)));
      } else {
        suggestion = Spelling.suggestion(unknown.group(2), namesInScope(statement, validator));
        if (suggestion.isEmpty() && sql.startsWith("\"", place.offsetIn(sql))) {
          suggestion = " If it is text, put it in single quotes.";
        }
      }
      message = message.replaceFirst("^Object", "Table") + "." + suggestion;
    } else if (message.startsWith("Cannot apply '$SCALAR_QUERY'")) {
      message = "A sub-query that stands for one value must have one column";
    } else if (message.matches("Invalid number of arguments to function '(FIRST|LAST)'.*")) {
      message =
          "FIRST and LAST need an order, as in FIRST(x ORDER BY key). ANY_VALUE(x) needs none.";
    } else if (message.matches("(ORDER|PARTITION) BY expression should not contain OVER clause")) {
      message =
          "A window function cannot stand within the window of another. Compute it in a sub-query.";
    } else if (message.matches("(?s)Expression '.*' is not in the select clause")) {
      message = "With SELECT DISTINCT, each key of ORDER BY must be in the select list. " + message;
    } else if (message.equals("Unknown field '*'")) {
      message = "Not supported: a table's star as a value. Name a column, as in COUNT(t.id).";
    } else if (function.matches() && validator != null) {
      message =
          FunctionHints.unknown(function.group(1), validator.getOperatorTable()).orElse(message);
    }
    if (place.line() > 0) {
      message = place.annotate(message, sql);
    }
    ErrorCode code =
        Throwables.getRootCause(failure) instanceof PlacedError known
            ? known.code()
            : ErrorCode.INVALID_QUERY;
    return new HyperrectException(code, message, failure);
  }

  /** Calcite finds such a column, gives it its table's name, and then looks for that again. */
  private static boolean isUnqualified(String column, SqlPlace place, String sql) {
    int at = place.line() > 0 ? place.offsetIn(sql) : 0;
    return at > 0
        && sql.startsWith(column, at)
        && !sql.startsWith(".", at + column.length())
        && !sql.substring(0, at).stripTrailing().endsWith(".");
  }

  /** The aliases and the columns of those FROM clauses that validation has reached. */
  private static Set<String> namesInScope(
      @Nullable SqlNode statement, @Nullable SqlValidator validator) {
    if (statement == null || validator == null) {
      return Set.of();
    }
    Set<String> names = new HashSet<>();
    statement.accept(
        new SqlBasicVisitor<@Nullable Void>() {
          @Override
          public @Nullable Void visit(SqlCall call) {
            SelectScope scope =
                call instanceof SqlSelect select ? validator.getRawSelectScope(select) : null;
            if (scope != null) {
              List<SqlMoniker> aliases = new ArrayList<>();
              scope.findAliases(aliases);
              aliases.forEach(alias -> names.addAll(alias.getFullyQualifiedNames()));
              scope.getChildren().forEach(child -> names.addAll(columns(child)));
            }
            return super.visit(call);
          }
        });
    return names;
  }

  private static List<String> columns(SqlValidatorNamespace table) {
    try {
      return table.getRowType().getFieldNames();
    } catch (RuntimeException | AssertionError | StackOverflowError e) {
      // This is the part of the statement that is wrong, so it has no columns to offer. Calcite
      // asks a query that has failed for its type again and again.
      return List.of();
    }
  }

  private static Set<String> tablesAndSchemas(CalciteSchema root, @Nullable String within) {
    CalciteSchema schema = root;
    for (String name : within == null ? new String[0] : within.split("\\.", -1)) {
      schema = requireNonNullElse(schema.getSubSchema(name, false), schema);
    }
    Set<String> names = new HashSet<>(schema.getTableNames(LikePattern.any()));
    names.addAll(schema.subSchemas().getNames(LikePattern.any()));
    return names;
  }
}
