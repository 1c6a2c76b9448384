package io.hyperrect.embedding;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.HostColumns;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.ReflectiveSchema;
import org.apache.calcite.adapter.jdbc.JdbcSchema;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.ProjectableFilterableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A host's own kinds of table, beside files, in each way of embedding. */
public class HostTablesTest {
  @TempDir private Path folder;

  /** A row that is an object. */
  public static final class Item {
    public final int id;
    public final Integer owner;
    public final BigDecimal price;
    public final String label;
    public final java.util.Date made;

    Item(int id, Integer owner, String price) {
      this.id = id;
      this.owner = owner;
      this.price = new BigDecimal(price);
      label = "item " + id;
      made = new java.util.Date(id / 2 * 1000L);
    }
  }

  /** A row that holds others. */
  public static final class Crate {
    public final int id;

    @org.apache.calcite.adapter.java.Array(component = Item.class)
    public final List<Item> items;

    public final Item best;

    public Crate(int id, List<Item> items, Item best) {
      this.id = id;
      this.items = items;
      this.best = best;
    }
  }

  /** A schema of such rows. */
  public static final class Shop {
    public final Item[] items = {
      new Item(1, 1, "10.5"), new Item(2, 1, "0.25"), new Item(3, null, "1E+3")
    };
    public final Crate[] crates = {
      new Crate(1, List.of(items[0], items[1]), items[0]), new Crate(2, List.of(), null)
    };
  }

  @BeforeEach
  void writeTables() throws IOException {
    Sql.writePeople(folder);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
      SELECT p.id FROM people p WHERE NOT EXISTS (SELECT 1 FROM shop.items i WHERE i.owner = p.id) # 2 3
      SELECT p.id FROM people p WHERE p.id NOT IN (SELECT owner FROM shop.items WHERE id < 3) # 2 3
      SELECT sum(i.price) FROM people p JOIN shop.items i ON i.owner = p.id # 10.75
      SELECT CAST(avg(i.price) AS DOUBLE) FROM people p JOIN shop.items i ON i.owner = p.id # 5.375
      SELECT p.id FROM people p JOIN shop.items i ON i.id = p.id JOIN shop.items j ON j.made = i.made # 1 2 2 3 3
      SELECT count(*) FROM people p JOIN shop.items i ON i.id = p.id GROUP BY i.made # 1 2
      SELECT sum(price) FROM shop.items # 1010.75
      SELECT max(i.price) FROM people p JOIN shop.items i ON i.id = p.id WHERE i.price < 11 # 10.5
      SELECT i.id FROM people p JOIN shop.items i ON i.price = p.id + 10 OR i.price IN (0, 1000) WHERE p.id = 1 AND i.id <> 2 # 3
      SELECT p.Name FROM people p JOIN shop.crates c ON c.id = p.id # Ann Bo
      SELECT cardinality(c.items) FROM people p JOIN shop.crates c ON c.id = p.id # 2 0
      SELECT c.best.id FROM people p JOIN shop.crates c ON c.id = p.id AND c.id = 1 # 1
      SELECT i.id FROM people p JOIN shop.crates c ON c.id = p.id, UNNEST(c.items) i # 1 2
      """)
  void objectsJoinWithFiles(String sql, String rows) throws IOException, SQLException {
    for (String joins : List.of("auto", "always")) {
      try (Connection stock =
              SchemaFactoryTest.connect(folder, "'data': '.', 'joins': '" + joins + "'");
          Connection ours = Sql.connect("data=" + folder + ";joins=" + joins)) {
        for (Connection connection : List.of(stock, ours)) {
          root(connection).add("shop", new ReflectiveSchema(new Shop()));
          assertThat(Sql.rows(connection, sql))
              .as(connection.getMetaData().getDriverName())
              .containsExactlyInAnyOrder(rows.split(" "));
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT p.id FROM people p WHERE NOT EXISTS (SELECT 1 FROM db.H h WHERE h.K = p.id) # 2 3
      SELECT h.V FROM people p JOIN db.H h ON h.K = p.id # one
      SELECT p.id FROM people p JOIN db.H h ON h.K = p.id WHERE h.V = 'one' # 1
      SELECT count(*) FILTER (WHERE V <> 'one') FROM people p LEFT JOIN db.H ON K IS NULL # 3
      """)
  void aJdbcSchemaThatTheHostAddsJoinsWithFiles(String sql, String rows)
      throws IOException, SQLException {
    JdbcDataSource h2 = new JdbcDataSource();
    h2.setURL("jdbc:h2:mem:hosts");
    try (Connection kept = h2.getConnection();
        Connection stock = SchemaFactoryTest.connect(folder, "'data': '.'");
        Connection ours = Sql.connect("data=" + folder)) {
      Sql.execute(
          kept,
          "CREATE TABLE h (k INT, v VARCHAR(9)); INSERT INTO h VALUES (1, 'one'), (NULL, 'none')");
      for (Connection connection : List.of(stock, ours)) {
        root(connection).add("db", JdbcSchema.create(root(connection), "db", h2, null, "PUBLIC"));

        assertThat(Sql.rows(connection, sql)).containsExactlyInAnyOrder(rows.split(" "));
      }
    }
  }

  @Test
  void aScanInAnotherAdaptersConventionJoinsWithFiles() throws SQLException {
    JdbcDataSource h2 = new JdbcDataSource();
    h2.setURL("jdbc:h2:mem:convention");
    try (Connection kept = h2.getConnection();
        Connection ours = Sql.connect("data=" + folder)) {
      Sql.execute(kept, "CREATE TABLE h AS SELECT 1 AS k, 'one' AS v");
      Schema database = JdbcSchema.create(root(ours), "db", h2, null, "PUBLIC");
      root(ours).add("db", database);
      // Outside its schema, the table stays with Calcite's adapter.
      root(ours).add("alone", database.tables().get("H"));

      assertThat(Sql.rows(ours, "SELECT Name, alone.* FROM people JOIN alone ON k = id"))
          .containsExactly("Ann|1|one");
      assertThat(Sql.rows(ours, "SELECT k FROM alone WHERE v = 'one'")).containsExactly("1");
    }
  }

  /** Three rows, of which it gives the columns that are asked for. */
  public static final class Projecting extends AbstractTable implements ProjectableFilterableTable {
    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      return types.builder().add("a", SqlTypeName.INTEGER).add("b", SqlTypeName.INTEGER).build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context, List<RexNode> filters, int[] projects) {
      int width = projects == null ? 2 : projects.length;
      return Linq4j.asEnumerable(List.of(1, 2, 3))
          .select(n -> Collections.nCopies(width, n).toArray());
    }
  }

  @Test
  void aTableThatProjectsMayBeOnlyCounted() throws IOException, SQLException {
    try (Connection stock = SchemaFactoryTest.connect(folder, "'data': '.', 'joins': 'always'");
        Connection ours = Sql.connect("data=" + folder)) {
      for (Connection connection : List.of(stock, ours)) {
        root(connection).add("h", new AbstractSchema()).add("t", new Projecting());

        assertThat(Sql.rows(connection, "SELECT p.id FROM people p, h.t WHERE p.id = 1"))
            .containsExactly("1", "1", "1");
      }
    }
  }

  @Test
  void aMeasureOverAFileIsExpanded() throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder)) {
      assertThat(
              Sql.rows(
                  ours,
                  "SELECT m FROM (SELECT id, count(*) + 100 AS MEASURE m FROM people) WHERE id = 1"))
          .containsExactly("101");
    }
  }

  /** Three rows with a column of each kind. The last is NULL, over values that must not show. */
  private static class Everything implements HostColumns {
    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      RelDataTypeFactory.Builder row = types.builder().add("id", SqlTypeName.INTEGER);
      row.add("yes", SqlTypeName.BOOLEAN)
          .nullable(true)
          .add("born", SqlTypeName.DATE)
          .nullable(true);
      row.add("seen", SqlTypeName.TIMESTAMP, 3)
          .nullable(true)
          .add("price", SqlTypeName.DECIMAL, 9, 2)
          .nullable(true);
      row.add("x", SqlTypeName.REAL).nullable(true).add("tag", SqlTypeName.VARCHAR).nullable(true);
      return row.build();
    }

    @Override
    public int rowCount() {
      return 3;
    }

    @Override
    public int[] ints(int column) {
      return column == 0 ? new int[] {1, 2, 3} : new int[] {1, 0, Integer.MAX_VALUE};
    }

    @Override
    public long[] longs(int column) {
      return new long[] {1500, -1, Long.MIN_VALUE};
    }

    @Override
    public double[] doubles(int column) {
      return new double[] {0.1, 2, 3};
    }

    @Override
    public Object[] objects(int column) {
      return new String[] {"a", "b", null};
    }

    @Override
    public boolean[] nulls(int column) {
      return new boolean[] {false, false, column > 0};
    }
  }

  @Test
  void columnsOfEveryKindAreReadUnderBothDrivers() throws IOException, SQLException {
    try (Connection stock = SchemaFactoryTest.connect(folder, "'data': '.'");
        Connection ours = Sql.connect("data=" + folder)) {
      for (Connection connection : List.of(stock, ours)) {
        root(connection).add("h", new AbstractSchema()).add("t", new Everything().toTable());
        assertThat(
                Answers.of(
                    connection, "SELECT t.* FROM people p JOIN h.t t ON t.id = p.id ORDER BY t.id"))
            .map(String::valueOf)
            .containsExactly(
                "[1, true, 1970-01-02, 1970-01-01 00:00:01.5, 15.00, 0.10000000149011612, a]",
                "[2, false, 1970-01-01, 1969-12-31 23:59:59.999, -0.01, 2.0, b]",
                "[3, null, null, null, null, null, null]");
      }
    }
  }

  @Test
  void anArrayOfAnotherLengthIsRefused() throws SQLException {
    HostColumns longer =
        new Everything() {
          @Override
          public int rowCount() {
            return 4;
          }
        };
    try (Connection ours = Sql.connect("data=" + folder)) {
      root(ours).add("t", longer.toTable());
      assertThat((Throwable) Sql.failure(ours, "SELECT id FROM t"))
          .hasMessageContainingAll("'id'", "3 elements for 4 rows");
    }
  }

  private static SchemaPlus root(Connection connection) throws SQLException {
    return connection.unwrap(CalciteConnection.class).getRootSchema();
  }
}
