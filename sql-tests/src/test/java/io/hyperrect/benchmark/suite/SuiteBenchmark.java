package io.hyperrect.benchmark.suite;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Times whole queries beside DuckDB, which holds the tables in memory, and checks that their rows
 * agree. A time runs from the SQL text to the last row, and is the least in a warm second.
 *
 * <p>Each line of the file is an object with a {@code name}, its {@code sql}, and its {@code data}:
 * a list of {@code PATH} or {@code NAME=PATH} below the folder. {@link SuiteArguments} has the
 * options.
 */
public final class SuiteBenchmark {
  private SuiteBenchmark() {}

  public static void main(String[] given) throws Exception {
    SuiteArguments arguments = SuiteArguments.parse(given);
    Map<JsonNode, List<JsonNode>> byData =
        arguments.cases().stream()
            .collect(
                Collectors.groupingBy(
                    each -> each.path("data"), LinkedHashMap::new, Collectors.toList()));
    RatioTable table = new RatioTable("DuckDB", arguments);
    for (Map.Entry<JsonNode, List<JsonNode>> cases : byData.entrySet()) {
      List<String> data =
          Streams.stream(cases.getKey())
              .map(each -> FileSource.relativeTo(arguments.folder(), each.asText()))
              .toList();
      try (Connection ours = arguments.connect(String.join(",", data));
          Connection duckDb = openDuckDb(data)) {
        for (JsonNode each : cases.getValue()) {
          String sql = each.path("sql").asText();
          table.add(
              each.path("name").asText(),
              () -> Answers.of(ours.createStatement(), sql, arguments.limitSeconds()),
              () -> Answers.of(duckDb, sql),
              (a, b) -> Answers.mismatch(Answers.sorted(a), Answers.sorted(b)) < 0);
        }
      }
    }
    table.finish();
  }

  /** DuckDB with a table for each file, and with our place for NULL in an order. */
  static Connection openDuckDb(List<String> data) throws SQLException {
    Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(duckDb, "SET autoinstall_known_extensions = false; SET TimeZone = 'UTC'");
    Sql.execute(duckDb, "SET default_null_order = 'nulls_last_on_asc_first_on_desc'");
    for (String argument : data) {
      for (FileSource file : FileSource.discover(argument)) {
        Sql.execute(
            duckDb,
            "CREATE TABLE \"%s\" AS FROM '%s'"
                .formatted(file.name().replace("\"", "\"\""), file.location().replace("'", "''")));
      }
    }
    return duckDb;
  }
}
