package io.hyperrect.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.hyperrect.driver.internal.calcitefix.QueryConverter;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.HostTable;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.dialect.H2SqlDialect;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Stock Calcite still has each fault that {@code calcitefix} patches, and we do not. When the first
 * fails after an upgrade, the patch can go.
 */
class StockCalciteTest {
  /** The classes of a patch, a query, Calcite's rows or a part of its error, and the right rows. */
  private static final String FAULTS =
      """
      AsofConditions # SELECT y FROM (VALUES (0, 5)) a(k, x) ASOF JOIN (VALUES (0, 1), (0, 3)) b(k, y) MATCH_CONDITION x + 1 > y ON a.k = b.k # MATCH_CONDITION must be # [3]
      CharPadding # SELECT x BETWEEN 'b  ' AND 'd' FROM (VALUES ('b'), ('c')) t(x) # [false, true] # [true, true]
      CommaJoins # SELECT COUNT(*) FROM (VALUES (1), (2)) a(x), (VALUES (1)) b(y) RIGHT JOIN (VALUES (3)) c(z) ON y = z # [1] # [2]
      CompositeKeys ObjectKey # SELECT CARDINALITY(COLLECT(x)) FROM (VALUES (1), (1)) t(x) GROUP BY ARRAY[ROW(x, 1)] # [1, 1] # [2]
      DecimalScales # SELECT x FROM (VALUES (CAST(1 AS DECIMAL(19, 0))), (2)) t(x) WHERE x > 0.6 AND x < 1.4 # [] # [1]
      DecimalScales # SELECT x FROM (VALUES (CAST(1 AS DECIMAL(38, 0))), (0.5)) t(x) # [1, 0] # [1.0, 0.5]
      ExactCalls # SELECT x + 1 FROM (VALUES (2147483647), (1)) t(x) # [-2147483648, 2] # overflow
      ExactCalls # SELECT x FROM (VALUES (1, 1), (2, NULL)) t(x, k) WHERE COALESCE(k, 156) <= x # [1, 2] # [1]
      ExactCalls # SELECT CAST(x AS INTEGER) FROM (VALUES (0.7e0), (1.7e0)) t(x) # [0, 1] # [1, 2]
      ExactCalls # SELECT POSITION('a' IN 'aba' FROM x) FROM (VALUES (CAST(1 AS BIGINT)), (2)) t(x) # Error # [1, 3]
      ExactCalls # SELECT x LIKE '%%' ESCAPE '%', x NOT LIKE '%%' ESCAPE '%' FROM (VALUES ('%'), ('a')) t(x) # [true|false, true|false] # [true|false, false|true]
      ExactCalls # SELECT x LIKE '%__' ESCAPE '_' FROM (VALUES ('a_'), ('_a')) t(x) # [false, true] # [true, false]
      Draws # SELECT RAND() = RAND(), RAND_INTEGER(2000000000) - RAND_INTEGER(2000000000) = 0 FROM (VALUES (1), (2)) t(x) # [true|true, true|true] # [false|false, false|false]
      Measures # SELECT k, m FROM (SELECT k, SUM(v) AS MEASURE m FROM (VALUES (1, 1), (NULL, 2), (NULL, 3)) t(k, v)) GROUP BY k ORDER BY k # [1|1, null|0] # [1|1, null|5]
      DistinctOrder # SELECT DISTINCT RANK() OVER (ORDER BY n) r FROM (VALUES (5), (5), (7)) t(n) ORDER BY r DESC # not in the select clause # [3, 1]
      GroupingCalls # SELECT GROUPING(n) FROM (SELECT DISTINCT n FROM (VALUES (1), (1)) t(n)) q GROUP BY GROUPING SETS (n, (), ()) ORDER BY 1 # compatible row type # [0, 1, 1]
      MixedValues # SELECT MAX(x) FROM (VALUES (1), (2.5), (1e0)) t(x) # cannot be cast # [2.5]
      SharedRows # WITH t AS (SELECT RAND() r FROM (VALUES (1), (2)) v(x)) SELECT COUNT(*) FROM t a JOIN t b ON a.r = b.r # [0] # [2]
      SharedRows # SELECT COUNT(DISTINCT r) FROM (VALUES (1), (2), (3)) a(x), (SELECT RAND() r) b # [3] # [1]
      ExactSum # SELECT SUM(x), CARDINALITY(COLLECT(x)) FROM (VALUES (9223372036854775807), (1)) t(x) # [-9223372036854775808|2] # [9223372036854775808|2]
      NamedWindows # SELECT COUNT(*) OVER w FROM (VALUES (1), (2), (3)) t(n) WINDOW w AS (PARTITION BY n IN (1, 2)) ORDER BY 1 # Error # [1, 2, 2]
      ResultTypes # SELECT CASE WHEN x > 2 THEN ROUND(x, 1) ELSE 0.5 END FROM (VALUES (1.26), (2.51)) t(x) # 0.50 # [0.5, 2.5]
      WindowedLists # SELECT SUM(COUNT(CASE WHEN n IN (1, 2) THEN 1 END)) OVER () FROM (VALUES (1, 0), (3, 0)) t(n, k) GROUP BY k # Error # [1]
      OuterNames # SELECT (SELECT SUM(y) + x FROM (VALUES (1), (2)) b(y)) FROM (VALUES (1), (2)) a(x) # not being grouped # [4, 5]
      OuterNames # SELECT (SELECT MAX(x) FROM (VALUES (1)) b(y)) FROM (VALUES (1), (2)) a(x) # [1, 2] # belongs to that query
      OuterNames # SELECT x FROM (VALUES (1), (2)) t(x) ORDER BY (WITH u(y) AS (SELECT -x) SELECT y FROM u) # not found # [2, 1]
      QueryConverter OuterColumn # SELECT (SELECT COUNT(*) FROM (VALUES (1), (2)) b(y) WHERE y = k) FROM (VALUES (7, 1), (8, 3)) a(x, k) GROUP BY k ORDER BY k # [0, 0] # [1, 0]
      QueryConverter # SELECT 1 FROM (VALUES (1), (2)) t(n) GROUP BY GROUPING SETS ((), ()) # [1] # [1, 1]
      Recursion RecursiveRows # WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT DISTINCT n + 1 FROM r JOIN (VALUES (1), (2), (3)) v(k) ON n = k) SELECT n FROM r # [1] # [1, 2, 3, 4]
      RecursiveTypes # WITH RECURSIVE r(n, s) AS (SELECT 1, 'ab' UNION ALL SELECT n + 1, s || 'c' FROM r WHERE n < 4) SELECT s FROM r WHERE n = 4 # preserve datatypes # [abccc]
      RecursiveUnions # WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT j FROM (VALUES (1, 2), (2, 3)) e(i, j) WHERE i IN (SELECT n FROM r)) SELECT SUM(n) FROM r # [1] # [6]
      RefinedWindows # SELECT COUNT(*) OVER (w ROWS 1 PRECEDING) FROM (VALUES (1), (2), (3)) t(n) WINDOW w AS (ORDER BY n) # [1, 2, 3] # [1, 2, 2]
      RepeatedSets # SELECT COUNT(*) FROM (SELECT n FROM (VALUES (1), (2), (3)) t(n) GROUP BY ROLLUP(n, n)) q # [4] # [7]
      RowComparison # SELECT (x, y) < (1, 2) FROM (VALUES (1, NULL), (0, 5)) t(x, y) # [false, true] # [null, true]
      RowKeys # SELECT COUNT(*) FROM (VALUES (1), (-1)) a(x) JOIN (VALUES (1), (-1)) b(y) ON x * 0e0 = y * 0e0 # [2] # [4]
      RowKeys # SELECT CARDINALITY(COLLECT(x)) FROM (VALUES (1), (-1)) t(x) GROUP BY x * 0e0 # [1, 1] # [2]
      RowKeys # SELECT COUNT(*) FROM (VALUES (1), (2)) a(x) FULL JOIN (VALUES (0), (0)) b(y) ON x < y # [3] # [4]
      RowOperators # SELECT COUNT(*) FROM (VALUES (0e0), (1e0)) a(x) JOIN (VALUES (0e0), (1e0)) b(y) ON x / y > 2 # [1] # [2]
      RowOperators # SELECT ROUND(x / 0e0, 1) FROM (VALUES (1e0), (-2e0)) t(x) WHERE RAND() < 2 # decimal digit # [Infinity, -Infinity]
      RowPredicates # SELECT (x, y) IS NOT NULL FROM (VALUES (1, NULL), (0, 5)) t(x, y) # [true, true] # [false, true]
      SelectListBuilder # SELECT m, x FROM (SELECT x, m + 1 AS m FROM (SELECT t.x, (SELECT MAX(y) FROM (VALUES (1), (2)) b(y) WHERE y = t.k) AS m FROM (SELECT k, x FROM (VALUES (7, 1), (8, 2)) a(x, k) WHERE x > 0) t) u) v ORDER BY 1 # [2|1, 3|2] # [2|7, 3|8]
      SelectListBuilder # SELECT (SELECT MAX(y) FROM (VALUES (1), (2)) b(y) WHERE y = t.k), t.x FROM (SELECT k, x FROM (VALUES (7, 1), (8, 2)) a(x, k) WHERE x > 0) t ORDER BY 1 # [1|1, 2|2] # [1|7, 2|8]
      """;

  static Stream<Arguments> faults() {
    return FAULTS.lines().map(line -> Arguments.of((Object[]) line.split(" # ", -1)));
  }

  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("faults")
  void calciteHasTheFaultAndWeDoNot(String patch, String sql, String wrong, String right)
      throws SQLException {
    try (Connection stock = DriverManager.getConnection("jdbc:calcite:");
        Connection ours = Sql.connect("joins=never")) {
      assertThat(outcome(ours, sql)).contains(right);
      assertThat(outcome(stock, sql)).as("the fault that %s patches", patch).contains(wrong);
    }
  }

  /** That ours stop is {@code StoppingTest}'s matter. */
  @Test
  void calcitesJoinsRunOnOnceCancelled() throws SQLException {
    AtomicInteger read = new AtomicInteger();
    class Cancelling extends AbstractTable implements ScannableTable {
      @Override
      public RelDataType getRowType(RelDataTypeFactory types) {
        return types.builder().add("N", SqlTypeName.INTEGER).build();
      }

      @Override
      public Enumerable<Object[]> scan(DataContext context) {
        DataContext.Variable.CANCEL_FLAG.<AtomicBoolean>get(context).set(true);
        return Linq4j.asEnumerable(Util.range(100))
            .select(unused -> new Object[] {read.incrementAndGet()});
      }
    }
    try (Connection stock = DriverManager.getConnection("jdbc:calcite:")) {
      stock.unwrap(CalciteConnection.class).getRootSchema().add("T", new Cancelling());
      outcome(stock, "SELECT COUNT(*) FROM t a JOIN t b ON a.n < b.n");
    }
    assertThat(read).hasValueGreaterThanOrEqualTo(200);
  }

  /** That ours does not is {@code LoopInvariantsTest}'s matter. */
  @Test
  void calcitesLoopGroupsTheSameRowsForEachOuterRow() throws SQLException {
    HostTable table = HostTable.of("K", 4, row -> new Object[] {row});
    try (Connection stock = DriverManager.getConnection("jdbc:calcite:forceDecorrelate=false")) {
      stock.unwrap(CalciteConnection.class).getRootSchema().add("T", table);
      outcome(
          stock,
          "SELECT (SELECT COUNT(*) FROM (SELECT k, COUNT(*) n FROM t GROUP BY k) WHERE n < x) FROM (VALUES 1, 2, 3) o(x)");
    }
    assertThat(table.scans()).isEqualTo(3);
  }

  @Test
  void calciteTellsADatabaseTheCharacterSetOfALiteral() {
    SqlNode literal = SqlLiteral.createCharString("a", "UTF-8", SqlParserPos.ZERO);
    assertThat(literal.toSqlString(H2SqlDialect.DEFAULT).getSql()).isEqualTo("_UTF-8'a'");
  }

  @Test
  void everyPatchHasItsFault() {
    assertThat(
            new ClassFileImporter()
                .importPackagesOf(QueryConverter.class).stream()
                    .filter(JavaClass::isTopLevelClass)
                    .map(JavaClass::getSimpleName))
        .containsOnly(
            Stream.concat(
                    Stream.of(
                        "package-info",
                        "CancellationCheck",
                        "ColumnPosition",
                        "LoopInvariants",
                        "PlainTextJdbc",
                        "StatementShape"),
                    FAULTS.lines().flatMap(line -> Stream.of(line.split(" # ", -1)[0].split(" "))))
                .toArray(String[]::new));
  }

  private static String outcome(Connection connection, String sql) {
    try {
      return Sql.rows(connection, sql).toString();
    } catch (SQLException | RuntimeException | AssertionError | LinkageError e) {
      return Throwables.getCausalChain(e).toString();
    }
  }
}
