package io.hyperrect.driver.internal.validate;

import com.google.common.collect.ImmutableList;
import io.hyperrect.driver.internal.aggregate.AggregateNames;
import io.hyperrect.driver.internal.calcitefix.ResultTypes;
import io.hyperrect.driver.internal.time.TimeFunction;
import io.hyperrect.engine.function.scalar.Corrections;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.jspecify.annotations.Nullable;

/** A connection's functions, with sound statistics and some everyday ones that it may lack. */
final class Functions implements SqlOperatorTable {
  /** These take the place of the standard functions of their names. */
  private static final List<SqlOperator> REPLACEMENTS = AggregateNames.REPLACEMENTS;

  /** These yield to any function of their names that the libraries or a schema have. */
  private static final List<SqlOperator> ADDITIONS =
      List.of(
          SqlLibraryOperators.ENDS_WITH,
          SqlLibraryOperators.IF,
          SqlLibraryOperators.IFNULL,
          SqlLibraryOperators.NVL,
          SqlLibraryOperators.POW,
          SqlLibraryOperators.REGEXP_EXTRACT,
          SqlLibraryOperators.REVERSE,
          SqlLibraryOperators.TRUNC_BIG_QUERY,
          SqlLibraryOperators.TRY_CAST);

  private final SqlOperatorTable base;

  Functions(SqlOperatorTable base) {
    this.base = base;
  }

  @Override
  public void lookupOperatorOverloads(
      SqlIdentifier name,
      @Nullable SqlFunctionCategory category,
      SqlSyntax syntax,
      List<SqlOperator> found,
      SqlNameMatcher matcher) {
    boolean plainCall = name.isSimple() && syntax.family == SqlSyntax.FUNCTION;
    int before = found.size();
    if (plainCall) {
      addNamed(name, REPLACEMENTS, found);
    }
    if (found.size() == before) {
      base.lookupOperatorOverloads(name, category, syntax, found, matcher);
      found.subList(before, found.size()).removeIf(Corrections::supersede);
      found.subList(before, found.size()).replaceAll(TimeFunction::replace);
    }
    if (plainCall && found.size() == before) {
      addNamed(name, ADDITIONS, found);
      addNamed(name, AggregateNames.ADDITIONS, found);
      addNamed(name, TimeFunction.all(), found);
      ScalarFunction own = ScalarFunctions.byName().get(ownName(name.getSimple()));
      if (own != null) {
        found.add(own);
      }
    }
    found.subList(before, found.size()).replaceAll(ResultTypes::mend);
  }

  @Override
  public List<SqlOperator> getOperatorList() {
    return ImmutableList.<SqlOperator>builder()
        .addAll(base.getOperatorList())
        .addAll(ADDITIONS)
        .addAll(AggregateNames.ADDITIONS)
        .addAll(TimeFunction.all())
        .addAll(
            ScalarFunctions.byName().values().stream()
                .filter(own -> !own.getName().startsWith("$"))
                .toList())
        .build();
  }

  /** JSON is text here, so each function on it also stands for PostgreSQL's on JSONB. */
  static String ownName(String written) {
    String name = written.toUpperCase(Locale.ROOT);
    return name.startsWith("JSONB_") ? "JSON" + name.substring("JSONB".length()) : name;
  }

  private static void addNamed(
      SqlIdentifier name, Collection<SqlOperator> operators, List<SqlOperator> found) {
    for (SqlOperator operator : operators) {
      if (operator.getName().equalsIgnoreCase(name.getSimple())) {
        found.add(operator);
      }
    }
  }
}
