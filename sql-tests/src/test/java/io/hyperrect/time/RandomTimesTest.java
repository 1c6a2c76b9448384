package io.hyperrect.time;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.support.PostgresServer;
import io.hyperrect.time.TimeExpressions.Expression;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.TimeZone;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Compares random expressions on times with PostgreSQL. {@code -Dtimes.expressions} sets how many.
 */
@Isolated
class RandomTimesTest {
  private static final int EXPRESSIONS = Integer.getInteger("times.expressions", 900);
  private static final long SEED = Long.getLong("times.seed", 1);
  private static final int PER_QUERY = 20;
  private static final int ROWS = 40;
  private static final List<String> JVM_ZONES =
      List.of("UTC", "America/New_York", "Australia/Lord_Howe");

  @Test
  void agreeWithPostgresUnderAnyZoneOfTheJvm(@TempDir Path folder) throws Exception {
    TimeZone original = TimeZone.getDefault();
    List<String> differences = new ArrayList<>();
    try (PostgresServer server = PostgresServer.start();
        Connection postgres = server.connect()) {
      load(postgres, folder);
      for (int query = 0; query * PER_QUERY < EXPRESSIONS && differences.size() < 20; query++) {
        TimeZone.setDefault(TimeZone.getTimeZone(JVM_ZONES.get(query % JVM_ZONES.size())));
        TimeExpressions source = new TimeExpressions(new Random(SEED * 1_000_003 + query));
        try (Connection ours =
            connect("data=" + folder + (query % 10 == 9 ? ";joins=never" : ""))) {
          compare(
              Stream.generate(source::any).limit(PER_QUERY).toList(), ours, postgres, differences);
        }
      }
    } finally {
      TimeZone.setDefault(original);
    }
    assertThat(String.join("\n", differences)).as("seed " + SEED).isEmpty();
  }

  private static void load(Connection postgres, Path folder) throws IOException, SQLException {
    execute(postgres, "SET TIME ZONE 'UTC'");
    execute(
        postgres,
        "CREATE TABLE t(id int, a timestamp, b timestamp, z timestamptz, d date, n int, i text, place text)");
    Random random = new Random(SEED);
    TimeExpressions source = new TimeExpressions(random);
    StringBuilder csv = new StringBuilder("id,a,b,z,d,n,i,place\n");
    for (int id = 0; id < ROWS; id++) {
      List<String> cells =
          Stream.of(
                  source.value(),
                  source.value().truncatedTo(ChronoUnit.MILLIS),
                  source.value() + "+02:00",
                  source.value().toLocalDate(),
                  random.nextInt(-40, 40),
                  source.intervalText(),
                  source.pick(TimeExpressions.ZONES))
              .map(cell -> random.nextInt(20) == 0 ? "" : cell.toString())
              .toList();
      csv.append(id).append(',').append(String.join(",", cells)).append('\n');
      execute(
          postgres,
          "INSERT INTO t VALUES (%d, '%s')"
              .formatted(id, String.join("', '", cells))
              .replace("''", "NULL"));
    }
    Files.writeString(folder.resolve("t.csv"), csv);
  }

  private static void compare(
      List<Expression> expressions, Connection ours, Connection postgres, List<String> differences)
      throws SQLException {
    List<List<Object>> expected =
        columns(postgres, expressions.stream().map(Expression::postgres).toList());
    List<List<Object>> found;
    try {
      found = columns(ours, expressions.stream().map(Expression::ours).toList());
    } catch (SQLException failure) {
      int before = differences.size();
      for (int i = 0; expressions.size() > 1 && i < expressions.size(); i++) {
        compare(expressions.subList(i, i + 1), ours, postgres, differences);
      }
      if (differences.size() == before) {
        differences.add(expressions.get(0).ours() + ": " + failure.getMessage());
      }
      return;
    }
    for (int i = 0; i < expressions.size(); i++) {
      for (int row = 0; row < ROWS; row++) {
        if (!same(found.get(i).get(row), expected.get(i).get(row))) {
          differences.add(
              "%s in row %d: %s, not %s"
                  .formatted(
                      expressions.get(i).ours(),
                      row,
                      found.get(i).get(row),
                      expected.get(i).get(row)));
          break;
        }
      }
    }
  }

  /** Doubles may differ in their last two bits. */
  private static boolean same(Object found, Object expected) {
    if (found instanceof Double value && expected instanceof Number number) {
      return Math.abs(value - number.doubleValue()) <= 4 * Math.ulp(value);
    }
    return found instanceof Number && expected instanceof Number
        ? new BigDecimal(found.toString()).compareTo(new BigDecimal(expected.toString())) == 0
        : Objects.equals(found, expected);
  }

  private static List<List<Object>> columns(Connection connection, List<String> expressions)
      throws SQLException {
    List<List<Object>> columns =
        Stream.<List<Object>>generate(ArrayList::new).limit(expressions.size()).toList();
    try (Statement statement = connection.createStatement();
        ResultSet rows =
            statement.executeQuery(
                "SELECT " + String.join(", ", expressions) + " FROM t ORDER BY id")) {
      while (rows.next()) {
        for (int i = 0; i < columns.size(); i++) {
          columns.get(i).add(rows.getObject(i + 1));
        }
      }
    }
    return columns;
  }
}
