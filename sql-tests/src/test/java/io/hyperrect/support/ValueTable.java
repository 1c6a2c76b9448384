package io.hyperrect.support;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/** A table {@code t} of seeded values of each everyday type, with NULLs and edge cases. */
public final class ValueTable {
  private static final String COLUMNS =
      "id integer,s varchar,u varchar,i integer,j integer,b bigint,n decimal(9,2),m decimal(18,4),"
          + "x double,digits varchar";
  private static final List<String> PIECES =
      List.of("a", "b", "ab", "A", " ", "-", "é", "Ж", "日", "1", "_", "%", "the ", "x.y");

  private final List<List<Object>> rows = new ArrayList<>();

  public ValueTable(long seed, int rowCount) {
    Random random = new Random(seed);
    for (int id = 0; id < rowCount; id++) {
      List<Object> row =
          Arrays.asList(
              id,
              text(random, 12),
              text(random, 2),
              random.nextInt(2001) - 1000,
              random.nextInt(13) - 4,
              random.nextLong() >> (24 + random.nextInt(40)),
              BigDecimal.valueOf(5L * (random.nextInt(4001) - 2000), 2),
              BigDecimal.valueOf(random.nextLong() >> (20 + random.nextInt(44)), 4),
              random.nextBoolean() ? random.nextGaussian() * 50 : (random.nextInt(41) - 20) / 4.0,
              String.valueOf(random.nextInt(200_001) - 100_000));
      for (int column = 1; column < row.size(); column++) {
        row.set(column, random.nextInt(12) == 0 ? null : row.get(column));
      }
      rows.add(row);
    }
  }

  /** Writes it as a file, and returns the URL of a connection that has it. */
  public String write(Path folder) throws IOException {
    ObjectMapper json = new ObjectMapper();
    String[] columns = COLUMNS.split(",(?=[a-z])");
    List<String> lines = new ArrayList<>();
    for (List<Object> row : rows) {
      Map<String, Object> record = new LinkedHashMap<>();
      for (int column = 0; column < columns.length; column++) {
        record.put(columns[column].split(" ")[0], row.get(column));
      }
      lines.add(json.writeValueAsString(record));
    }
    Path file = Files.write(folder.resolve("t.jsonl"), lines);
    return "jdbc:hyperrect:data="
        + file
        + "?types="
        + String.join("+", columns).replace(' ', ':').replace(",", "%2C");
  }

  public void loadInto(Connection database) throws SQLException {
    try (Statement create = database.createStatement()) {
      create.execute("CREATE TABLE t (" + COLUMNS.replace("double", "float8") + ")");
    }
    try (PreparedStatement insert =
        database.prepareStatement("INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")) {
      for (List<Object> row : rows) {
        for (int column = 0; column < row.size(); column++) {
          insert.setObject(column + 1, row.get(column));
        }
        insert.addBatch();
      }
      insert.executeBatch();
    }
  }

  private static String text(Random random, int mostPieces) {
    return random
        .ints(random.nextInt(mostPieces + 1), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(Collectors.joining());
  }
}
