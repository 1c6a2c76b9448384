package io.hyperrect.driver.types;

import java.util.List;
import java.util.stream.Stream;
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
  private static final List<SqlOperator> REPLACEMENTS =
      List.of(
          new Statistic(Moments.class, 1, "populationCovariance").named("VAR_POP"),
          new Statistic(Moments.class, 1, "sampleCovariance").named("VAR_SAMP"),
          new Statistic(Moments.class, 1, "sampleCovariance").named("VARIANCE"),
          new Statistic(Moments.class, 1, "populationDeviation").named("STDDEV_POP"),
          new Statistic(Moments.class, 1, "sampleDeviation").named("STDDEV_SAMP"),
          new Statistic(Moments.class, 1, "sampleDeviation").named("STDDEV"),
          new Statistic(Moments.class, 2, "populationCovariance").named("COVAR_POP"),
          new Statistic(Moments.class, 2, "sampleCovariance").named("COVAR_SAMP"),
          new Statistic(Moments.class, 2, "squaresOfX").named("REGR_SXX"),
          new Statistic(Moments.class, 2, "squaresOfY").named("REGR_SYY"));

  /** These yield to any function of their names that the libraries or a schema have. */
  private static final List<SqlOperator> ADDITIONS =
      List.of(
          new Statistic(Median.class, 1, "median").named("MEDIAN"),
          new DateTrunc(),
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
    }
    if (plainCall && found.size() == before) {
      addNamed(name, ADDITIONS, found);
    }
  }

  @Override
  public List<SqlOperator> getOperatorList() {
    return Stream.concat(base.getOperatorList().stream(), ADDITIONS.stream()).toList();
  }

  private static void addNamed(
      SqlIdentifier name, List<SqlOperator> operators, List<SqlOperator> found) {
    for (SqlOperator operator : operators) {
      if (operator.getName().equalsIgnoreCase(name.getSimple())) {
        found.add(operator);
      }
    }
  }
}
