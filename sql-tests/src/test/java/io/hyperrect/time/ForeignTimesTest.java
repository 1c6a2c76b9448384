package io.hyperrect.time;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.rows;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.FilterableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaFactory;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Where our microseconds meet Calcite's milliseconds: other adapters, users' functions and hosts.
 */
public class ForeignTimesTest {
  private static final LocalDateTime NOON = LocalDateTime.parse("2024-01-31T12:00:00.250");

  private static Path file;
  private static Connection ours;

  @BeforeAll
  static void open(@TempDir Path folder) throws IOException, SQLException {
    file =
        Files.writeString(
            folder.resolve("f.csv"),
            "id,t\n1,2024-01-31 12:00:00.25\n2,2024-01-31 12:00:00.250001\n3,2024-01-31 12:00:00.251\n");
    Path model =
        Files.writeString(
            folder.resolve("model.json"),
            """
            {"version": "1.0", "schemas": [
              {"name": "other", "type": "custom", "factory": "%1$s$Adapter",
               "functions": [{"name": "later", "className": "%1$s", "methodName": "later"}]},
              {"name": "beans", "type": "custom", "operand": {"class": "%1$s$Beans"},
               "factory": "org.apache.calcite.adapter.java.ReflectiveSchema$Factory"},
              {"name": "guest", "type": "custom", "factory": "io.hyperrect.driver.HyperrectSchemaFactory",
               "operand": {"data": "f.csv"}}]}"""
                .formatted(ForeignTimesTest.class.getName()));
    ours = connect("data=" + file + ";model=" + model + ";fun=standard,postgresql,bigquery");
  }

  @AfterAll
  static void close() throws SQLException {
    ours.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '`',
      textBlock =
          """
      SELECT t FROM other.longs WHERE t = TIMESTAMP '2024-01-31 12:00:00.25' => 2024-01-31 12:00:00.250
      SELECT id FROM f JOIN other.longs o ON f.t = o.t => 1
      SELECT id FROM f WHERE t IN (SELECT t FROM other.longs) => 1
      SELECT id FROM f JOIN beans.objects o ON f.t = o.t => 1
      SELECT id FROM f WHERE t IN (SELECT t FROM beans.objects) => 1
      SELECT COUNT(*) FROM beans.objects WHERE t > TIMESTAMP '2024-01-31' AND t < '2024-02-01' => 1
      SELECT t::VARCHAR, EXTRACT(HOUR FROM t), t + INTERVAL '1 us' FROM beans.objects => 2024-01-31 12:00:00.25|12|2024-01-31 12:00:00.250001
      SELECT MAX(t)::VARCHAR FROM beans.objects => 2024-01-31 12:00:00.25
      SELECT t, MIN(t) FROM beans.objects GROUP BY t => 2024-01-31 12:00:00|2024-01-31 12:00:00
      SELECT COUNT(*) FROM (SELECT t FROM beans.objects UNION SELECT t FROM f) => 3
      SELECT COUNT(*) FROM f JOIN guest.f g ON f.t = g.t => 3
      SELECT other.later(t)::VARCHAR FROM f WHERE id = 1 => 2024-01-31 12:00:01.25
      SELECT UNIX_MILLIS(t), UNIX_MICROS(t), TIMESTAMP_SECONDS(86400)::VARCHAR FROM f WHERE id = 2 => 1706702400250|1706702400250001|1970-01-02 00:00:00
      SELECT FORMAT_DATETIME('%Y %H', t), TIMESTAMP_TRUNC(t, DAY)::VARCHAR, DATE(t) FROM f WHERE id = 2 => 2024 12|2024-01-31 00:00:00|2024-01-31
      SELECT TIMESTAMP_ADD(t, INTERVAL 1 HOUR)::VARCHAR, TIMESTAMP_DIFF(t, TIMESTAMP '2024-01-31', HOUR) FROM f WHERE id = 2 => 2024-01-31 13:00:00.250001|12
      """)
  void underOurDriver(String sql, String expected) throws SQLException {
    assertThat(rows(ours, sql)).containsExactly(expected);
  }

  @Test
  void aHostSeesMilliseconds() throws SQLException {
    String model =
        """
        inline:{"version": "1.0", "defaultSchema": "s", "schemas": [{"name": "s", "type": "custom",
          "factory": "io.hyperrect.driver.HyperrectSchemaFactory", "operand": {"data": "%s"}}]}"""
            .formatted(file);
    Properties settings = new Properties();
    settings.putAll(Map.of("model", model, "lex", "JAVA"));
    try (Connection host = DriverManager.getConnection("jdbc:calcite:", settings)) {
      String sql =
          "SELECT COUNT(*), MAX(b.t) FROM f a JOIN f b ON a.t = b.t WHERE a.t <= TIMESTAMP '2024-01-31 12:00:00.250'";
      assertThat(rows(host, sql)).containsExactly("4|2024-01-31 12:00:00.250");
    }
  }

  public static Timestamp later(Timestamp time) {
    return new Timestamp(time.getTime() + 1000);
  }

  /** A table that holds its timestamp as a long. */
  public static final class Adapter implements SchemaFactory {
    @Override
    public Schema create(SchemaPlus parent, String name, Map<String, Object> operand) {
      return new AbstractSchema() {
        @Override
        protected Map<String, Table> getTableMap() {
          return Map.of("longs", new Longs());
        }
      };
    }
  }

  /** The tables of a reflective schema. */
  public static final class Beans {
    public final Bean[] objects = {new Bean()};
  }

  /** One of their rows. */
  public static final class Bean {
    public final int n = 1;
    public final Timestamp t = Timestamp.valueOf(NOON);
  }

  private static final class Longs extends AbstractTable implements FilterableTable {
    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      return types
          .builder()
          .add("n", SqlTypeName.INTEGER)
          .add("t", SqlTypeName.TIMESTAMP, 3)
          .build();
    }

    @Override
    public Enumerable<Object[]> scan(DataContext context, List<RexNode> filters) {

      return Linq4j.singletonEnumerable(
          new Object[] {1, NOON.toInstant(ZoneOffset.UTC).toEpochMilli()});
    }
  }
}
