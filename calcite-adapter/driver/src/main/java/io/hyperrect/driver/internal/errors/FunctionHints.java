package io.hyperrect.driver.internal.errors;

import java.util.List;
import java.util.Optional;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlLibrary;
import org.apache.calcite.sql.fun.SqlLibraryOperatorTableFactory;

/** What to tell of a function that is not known. */
final class FunctionHints {
  private static final List<SqlLibrary> LIBRARIES =
      List.of(
          SqlLibrary.SPARK,
          SqlLibrary.BIG_QUERY,
          SqlLibrary.MYSQL,
          SqlLibrary.ORACLE,
          SqlLibrary.SNOWFLAKE,
          SqlLibrary.MSSQL);

  private FunctionHints() {}

  /** The error's message, or nothing if the function is there and only its operands are wrong. */
  static Optional<String> unknown(String name, SqlOperatorTable known) {
    if (known.getOperatorList().stream().anyMatch(each -> each.getName().equalsIgnoreCase(name))) {
      return Optional.empty();
    }
    String elsewhere =
        LIBRARIES.stream()
            .filter(
                library ->
                    functions(SqlLibraryOperatorTableFactory.INSTANCE.getOperatorTable(library))
                        .stream()
                        .anyMatch(name::equalsIgnoreCase))
            .findFirst()
            .map(library -> " The property fun=standard,postgresql," + library.fun + " adds it.")
            .orElse("");
    return Optional.of(
        "Function '"
            + name
            + "' not found."
            + Spelling.suggestion(name, functions(known))
            + elsewhere);
  }

  /** The names that a user can call: no operator such as IS NULL, and none of Calcite's own. */
  private static List<String> functions(SqlOperatorTable table) {
    return table.getOperatorList().stream()
        .filter(each -> each instanceof SqlFunction && each.getSyntax() != SqlSyntax.INTERNAL)
        .map(SqlOperator::getName)
        .filter(name -> name.matches("[A-Za-z]\\w*"))
        .toList();
  }
}
