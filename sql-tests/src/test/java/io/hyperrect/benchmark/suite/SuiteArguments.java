package io.hyperrect.benchmark.suite;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Preconditions;
import com.google.common.collect.Lists;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The arguments {@code FILE FOLDER [NAME=VALUE]...} of a benchmark that reads its cases from JSON
 * Lines.
 */
record SuiteArguments(Path file, Path folder, Map<String, String> options) {
  private static final Map<String, String> DEFAULTS =
      Map.of("only", "", "every", "1", "limit", "30", "warm", "1", "url", "");
  private static final String USAGE =
      """
      Give FILE FOLDER, and then any of
        only=REGEX      the cases whose names it finds
        every=N         every nth of those
        limit=SECONDS   when a run is stopped; default 30
        warm=SECONDS    for how long a case is run again; default 1
        url=;NAME=VALUE further settings""";

  static SuiteArguments parse(String[] arguments) {
    Preconditions.checkArgument(arguments.length >= 2, USAGE);
    Map<String, String> options = new HashMap<>(DEFAULTS);
    for (String option : List.of(arguments).subList(2, arguments.length)) {
      String[] parts = option.split("=", 2);
      Preconditions.checkArgument(parts.length == 2 && DEFAULTS.containsKey(parts[0]), USAGE);
      options.put(parts[0], parts[1]);
    }
    return new SuiteArguments(Path.of(arguments[0]), Path.of(arguments[1]), options);
  }

  List<JsonNode> cases() throws IOException {
    Predicate<String> chosen = Pattern.compile(options.get("only")).asPredicate();
    try (MappingIterator<JsonNode> lines =
        new ObjectMapper().readerFor(JsonNode.class).readValues(file.toFile())) {
      List<JsonNode> cases =
          lines.readAll().stream().filter(each -> chosen.test(each.path("name").asText())).toList();
      Preconditions.checkArgument(!cases.isEmpty(), "No case of %s is chosen", file);
      return Lists.partition(cases, Integer.parseInt(options.get("every"))).stream()
          .map(run -> run.get(0))
          .toList();
    }
  }

  int limitSeconds() {
    return Integer.parseInt(options.get("limit"));
  }

  double warmSeconds() {
    return Double.parseDouble(options.get("warm"));
  }

  /** Our driver. It plans each run anew, as the engines that it is compared with do. */
  Connection connect(String data) throws SQLException {
    String more = options.get("url");
    return Sql.connect(
        "data="
            + data
            + (more.contains("disable=")
                ? more.replace("disable=", "disable=plan-cache,")
                : ";disable=plan-cache" + more));
  }
}
