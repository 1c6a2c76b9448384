package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares nested queries with PostgreSQL, which runs a sub-query for each row. The system
 * properties {@code nested.first} and {@code nested.queries} choose the seeds.
 */
class NestedQueriesTest {
  private static final List<String> SETTINGS =
      List.of("joins=always", "machines=3,2,1", "disable=sub-query-joins", "joins=never");

  @Test
  void anyNestingGivesTheRowsOfPostgres(@TempDir Path folder) throws IOException, SQLException {
    check(folder, NestedQuery::query);
  }

  @Test
  void layersOfQueriesGiveTheRowsOfPostgres(@TempDir Path folder) throws IOException, SQLException {
    check(folder, NestedQuery::layers);
  }

  private static void check(Path folder, Function<NestedQuery, String> form)
      throws IOException, SQLException {
    int first = Integer.getInteger("nested.first", 0);
    List<String> failures = new ArrayList<>();
    try (PostgresServer server = PostgresServer.start();
        Connection postgres = server.connect()) {
      fill(postgres, folder);
      for (int mode = 0; mode < SETTINGS.size(); mode++) {
        try (Connection ours = Sql.connect("data=" + folder + ";" + SETTINGS.get(mode))) {
          for (int seed = first; seed < first + Integer.getInteger("nested.queries", 40); seed++) {
            if (seed % SETTINGS.size() == mode) {
              String sql =
                  form.apply(new NestedQuery(new Random(new SplittableRandom(seed).nextLong())));
              String fault = fault(ours, sql, Answers.sorted(Answers.of(postgres, sql)));
              if (!fault.isEmpty()) {
                failures.add(
                    "seed %d, %s: %s%n%s%n".formatted(seed, SETTINGS.get(mode), fault, sql));
              }
            }
          }
        }
      }
    }
    failures.sort(Comparator.comparingInt(String::length));
    assertThat(String.join("", failures)).isEmpty();
  }

  private static String fault(Connection ours, String sql, List<List<Object>> expected) {
    try {
      List<List<Object>> actual = Answers.sorted(Answers.of(ours.createStatement(), sql, 30));
      return Answers.mismatch(actual, expected) < 0
          ? ""
          : "expected " + expected + " but was " + actual;
    } catch (SQLException e) {
      Throwable cause = Throwables.getRootCause(e);
      return e.getMessage() + " at " + Arrays.stream(cause.getStackTrace()).limit(5).toList();
    }
  }

  private static void fill(Connection postgres, Path folder) throws IOException, SQLException {
    Random random = new Random(1);
    Sql.execute(postgres, "SET jit = off");
    for (String table : NestedQuery.TABLES) {
      List<String> rows = NestedQuery.rows(random);
      Files.writeString(folder.resolve(table + ".csv"), "a,b,c\n" + String.join("\n", rows) + "\n");
      Sql.execute(postgres, "CREATE TABLE " + table + " (a INT, b INT, c INT)");
      for (String row : rows) {
        Sql.execute(
            postgres,
            "INSERT INTO " + table + " VALUES (" + row.replaceAll("(?<=^|,),", "NULL,") + ")");
      }
    }
  }
}
