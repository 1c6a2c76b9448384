package io.hyperrect.sources;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.hyperrect.driver.Hyperrect;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.BoxedTable;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.StringJoiner;
import java.util.TimeZone;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.schema.lookup.LikePattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The same random tables lie in Parquet files, in PostgreSQL, in H2 and in a host's schema. A
 * random query gives the files' answer wherever its tables come from. {@code -Dsources.queries}
 * says how many are drawn, and {@code -Dsources.first} the number of the first.
 */
class SameAnswerTest {
  private static final int QUERIES_FOR_EACH_DATABASE = 250;
  private static final int ROWS = 24;
  private static final String H2 = "jdbc:h2:mem:same";
  private static final List<String> SCHEMAS = List.of("pg", "pg", "pg", "h2", "host", "main");

  private static final String TYPES =
      """
      CREATE DOMAIN age AS integer CHECK (VALUE >= 0);
      CREATE TYPE mood AS ENUM ('sad', 'a', 'happy');
      CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)""";

  @Test
  void everySourceGivesTheFilesAnswer(@TempDir Path folder) throws IOException, SQLException {
    int first = Integer.getInteger("sources.first", 0);
    int end = first + Integer.getInteger("sources.queries", 120);
    List<String> failures = new ArrayList<>();
    TimeZone zone = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("America/New_York"));
    try (PostgresServer server = PostgresServer.start();
        Connection postgres = server.connect();
        Connection h2 = DriverManager.getConnection(H2);
        Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      Sql.execute(postgres, TYPES);
      for (int seed = first; seed < end; ) {
        int database = seed / QUERIES_FOR_EACH_DATABASE;
        Path files = Files.createDirectory(folder.resolve("d" + database));
        load(new Random(database), postgres, h2, duckDb, files);
        try (Connection ours =
            Sql.connect("data=%s,h2=%s,pg=%s".formatted(files, H2, server.url()))) {
          addHostTables(ours, files);
          for (; seed < end && seed / QUERIES_FOR_EACH_DATABASE == database; seed++) {
            compare(ours, seed, failures);
          }
        }
      }
    } finally {
      TimeZone.setDefault(zone);
    }
    assertThat(String.join("\n", failures)).isEmpty();
  }

  private static void compare(Connection ours, int seed, List<String> failures)
      throws SQLException {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    String query = SourceQuery.draw(random);
    String usual = SCHEMAS.get(random.nextInt(SCHEMAS.size() - 1));
    String sql =
        Pattern.compile("@")
            .matcher(query)
            .replaceAll(
                mark ->
                    random.nextInt(3) > 0 ? usual : SCHEMAS.get(random.nextInt(SCHEMAS.size())));
    Sql.execute(ours, random.nextBoolean() ? "SET joins = 'auto'" : "SET joins = 'always'");
    String running = query.replace("@", "main");
    try {
      List<List<Object>> expected = Answers.sorted(Answers.of(ours, running));
      running = sql;
      List<List<Object>> actual = Answers.sorted(Answers.of(ours, sql));
      int row = Answers.mismatch(actual, expected);
      if (row >= 0) {
        failures.add(
            "%s: %s\n  has %s of %s rows, and the files %s of %s"
                .formatted(
                    seed,
                    sql,
                    Iterables.get(actual, row, null),
                    actual.size(),
                    Iterables.get(expected, row, null),
                    expected.size()));
      }
    } catch (SQLException e) {
      failures.add(
          "%s: %s\n  %s".formatted(seed, running, e.getMessage().lines().findFirst().orElse("")));
    }
  }

  private static void load(
      Random random, Connection postgres, Connection h2, Connection duckDb, Path files)
      throws SQLException {
    for (int table = 0; table < SourceQuery.TABLES; table++) {
      String name = "t_" + table;
      StringJoiner rows = new StringJoiner(", ");
      for (int row = random.nextInt(ROWS / 2); row < ROWS; row++) {
        rows.add(
            row(
                column ->
                    random.nextInt(8) == 0
                        ? "NULL"
                        : column.stored(
                            column.samples().get(random.nextInt(column.samples().size())))));
      }
      // A NUMERIC without a scale takes that of its values.
      rows.add(row(column -> column == SourceColumn.BAL ? "'0.001'" : "NULL"));
      create(postgres, name, column -> column.postgresType, rows);
      create(h2, name, SourceColumn::h2Type, rows);
      create(duckDb, name, column -> column.fileType, rows);
      Sql.execute(postgres, "ANALYZE " + name);
      Sql.execute(duckDb, "COPY %s TO '%s'".formatted(name, files.resolve(name + ".parquet")));
    }
  }

  private static void create(
      Connection database, String table, Function<SourceColumn, String> type, StringJoiner rows)
      throws SQLException {
    Sql.execute(database, "DROP TABLE IF EXISTS " + table);
    Sql.execute(
        database, "CREATE TABLE " + table + row(column -> column + " " + type.apply(column)));
    Sql.execute(database, "INSERT INTO " + table + " VALUES " + rows);
  }

  private static String row(Function<SourceColumn, String> cell) {
    return Arrays.stream(SourceColumn.values()).map(cell).collect(joining(", ", "(", ")"));
  }

  private static void addHostTables(Connection ours, Path files) throws SQLException {
    Schema source = Hyperrect.builder().data(files.toString()).build().files();
    SchemaPlus host =
        ours.unwrap(CalciteConnection.class).getRootSchema().add("host", new AbstractSchema());
    for (String name : source.tables().getNames(LikePattern.any())) {
      host.add(name, new BoxedTable((ScannableTable) source.tables().get(name)));
    }
  }
}
