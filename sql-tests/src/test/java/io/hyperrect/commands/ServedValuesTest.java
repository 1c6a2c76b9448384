package io.hyperrect.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Array;
import java.sql.Connection;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Struct;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TimeZone;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Values of every type come through the server as they went in, in any time zones. */
@Isolated("It changes the JVM's time zone")
class ServedValuesTest {
  private static final int ROWS = 1000;
  private static final List<String> ZONES =
      List.of("Europe/Berlin", "America/New_York", "Asia/Kathmandu");

  /** In a daylight-saving gap of each zone, in the days that 1582 left out, and long before. */
  private static final List<String> AWKWARD =
      List.of(
          "2024-03-31T02:30",
          "2024-03-10T02:30",
          "1986-01-01T00:10",
          "1582-10-10T12:00",
          "1500-02-28T00:00",
          "0001-01-01T00:00",
          "1969-12-31T23:59:59.999",
          "9999-12-31T23:59:59.999");

  private static final List<Double> EXTREME =
      List.of(
          Double.POSITIVE_INFINITY,
          Double.NEGATIVE_INFINITY,
          -0.0,
          Double.MIN_VALUE,
          Double.MAX_VALUE,
          3.0);

  private static final String QUERY =
      """
      SELECT CAST(MOD(n, 100) AS TINYINT), CAST(MOD(n, 30000) AS SMALLINT), CAST(MOD(n, 2000000000) AS INTEGER),
        n, MOD(n, 2) = 0, CAST(f AS REAL), x, m, t, CAST(MOD(n, 10) AS CHAR(3)), CAST(t AS VARBINARY),
        d, CAST(s AS TIME(3)), s, MOD(n, 99) * INTERVAL '1' HOUR, MOD(n, 99) * INTERVAL '1' MONTH,
        ARRAY[n, MOD(n, 7), NULL], ARRAY[ARRAY[t], ARRAY[t, t]], ARRAY[CAST(MOD(n, 97) AS DECIMAL(5))],
        MAP['key', t], (n, t), NULL
      FROM (SELECT id, CAST(SUBSTRING(n, 2) AS BIGINT) AS n, CAST(SUBSTRING(f, 2) AS DOUBLE) AS f,
          CAST(SUBSTRING(x, 2) AS DOUBLE) AS x, CAST(SUBSTRING(m, 2) AS DECIMAL(30, 4)) AS m, t,
          CAST(SUBSTRING(s, 2, 10) AS DATE) AS d, CAST(SUBSTRING(s, 2) AS TIMESTAMP(3)) AS s
        FROM sample)
      ORDER BY id""";

  private static final int DATE_COLUMN = 12;
  private static final int TIMESTAMP_COLUMN = 14;
  private static final int LAST_NUMBER = 8;
  private static final TimeZone ORIGINAL = TimeZone.getDefault();
  private static final List<LocalDateTime> MOMENTS = new ArrayList<>();

  @TempDir private static Path folder;
  private static List<List<String>> expected;

  /** The cells are marked as text, so that the casts and not the reader decide their types. */
  @BeforeAll
  static void writeSample() throws IOException, SQLException {
    Random random = new Random(16);
    StringBuilder csv = new StringBuilder("id,n,f,x,m,t,s\n");
    for (int id = 0; id < ROWS; id++) {
      MOMENTS.add(
          id % 3 == 0
              ? LocalDateTime.parse(AWKWARD.get(random.nextInt(AWKWARD.size())))
              : LocalDate.ofEpochDay(random.nextInt(-700_000, 700_000))
                  .atTime(LocalTime.ofNanoOfDay(random.nextInt(86_400_000) * 1_000_000L)));
      csv.append(
          id % 50 == 49
              ? id + ",,,,,,\n"
              : "%d,#%d,#%s,#%s,#%s,Zoë %d,#%s\n"
                  .formatted(
                      id,
                      random.nextLong() >> random.nextInt(64),
                      random.nextFloat(),
                      id % 5 == 0
                          ? EXTREME.get(id / 5 % EXTREME.size())
                          : random.nextGaussian() * 1e12,
                      new BigDecimal(new BigInteger(random.nextInt(95), random), 4).toPlainString(),
                      id,
                      text(MOMENTS.get(id))));
    }
    Files.writeString(folder.resolve("sample.csv"), csv);
    try (Connection local = Sql.connect("timeZone=UTC;data=" + folder)) {
      expected = cells(local.createStatement().executeQuery(QUERY));
    }
    assertThat(expected).hasSize(ROWS);
    for (int id = 0; id < ROWS; id++) {
      if (id % 50 != 49) {
        assertThat(expected.get(id).get(DATE_COLUMN - 1))
            .isEqualTo(MOMENTS.get(id).toLocalDate().toString());
        assertThat(expected.get(id).get(TIMESTAMP_COLUMN - 1)).startsWith(text(MOMENTS.get(id)));
      }
    }
  }

  @AfterAll
  static void restoreZone() {
    TimeZone.setDefault(ORIGINAL);
  }

  @ParameterizedTest
  @ValueSource(strings = {"Europe/Berlin", "America/New_York", "Asia/Kathmandu"})
  void rowsAndParametersArriveUnchanged(String serverZone) throws Exception {
    TimeZone.setDefault(TimeZone.getTimeZone(serverZone));
    try (RunningServer server = new RunningServer(folder, Map.of())) {
      for (String clientZone : ZONES) {
        for (String serialization : List.of("json", "protobuf")) {
          try (Connection client =
                  server.connect("timeZone=" + clientZone + ";serialization=" + serialization);
              PreparedStatement prepared = client.prepareStatement(QUERY)) {
            List<List<String>> rows =
                cells(
                    clientZone.equals(serverZone)
                        ? client.createStatement().executeQuery(QUERY)
                        : prepared.executeQuery());
            assertThat(rows).hasSize(ROWS);
            for (int id = 0; id < ROWS; id++) {
              assertThat(rows.get(id))
                  .as("%s to %s", serialization, clientZone)
                  .isEqualTo(expected.get(id));
            }
          }
        }
      }
      checkParameters(server);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "protobuf"})
  void rowsNestAndNanTravels(String serialization) throws Exception {
    try (RunningServer server = new RunningServer(folder, Map.of());
        Connection client = server.connect("serialization=" + serialization);
        PreparedStatement query =
            client.prepareStatement(
                "SELECT CAST(? AS DOUBLE), (7, DATE '1500-02-28'), ARRAY[(1, 'a'), (2, 'b')], ARRAY[DATE '2024-06-01'],"
                    + " ARRAY[TIMESTAMP '2024-06-01 12:00:00'], (1, TIMESTAMP '2024-06-01 12:00:00.123456'),"
                    + " TIMESTAMPTZ '2024-06-01 12:00:00+02', INTERVAL '1 month 2 hours'")) {
      query.setDouble(1, Double.NaN);
      ResultSet row = query.executeQuery();
      row.next();
      assertThat(row.getString(1)).isEqualTo("NaN");
      assertThat(row.getString(2)).isEqualTo("{7, 1500-02-28}");
      if (serialization.equals("protobuf")) {
        assertThat(row.getDouble(1)).isNaN();
        assertThat(((Struct) row.getObject(2)).getAttributes()).containsExactly(7, "1500-02-28");
      }
      assertThat(row.getString(3)).isEqualTo("[{1, a}, {2, b}]");
      assertThat((Object[]) row.getArray(5).getArray())
          .containsExactly(Timestamp.valueOf("2024-06-01 12:00:00"));
      assertThat(row.getString(6)).isEqualTo("{1, 2024-06-01 12:00:00.123456}");
      assertThat(row.getString(7)).startsWith("2024-06-01 10:00:00");
      assertThat(row.getString(8)).isEqualTo("1 mon 02:00:00");
      Array dates = row.getArray(4);
      assertThat((Object[]) dates.getArray()).containsExactly(Date.valueOf("2024-06-01"));
    }
  }

  /** Sent without the driver, which keeps the zone that the JVM had at its start. */
  private static void checkParameters(RunningServer server) throws Exception {
    server.post("{'request':'openConnection','connectionId':'c'}");
    String statement =
        server
            .post("{'request':'prepare','connectionId':'c','sql':'SELECT CAST(? AS TIMESTAMP(3))'}")
            .replaceAll("(?s).*?\"id\":(\\d+).*", "$1");
    for (String moment : AWKWARD) {
      long millis = LocalDateTime.parse(moment).toInstant(ZoneOffset.UTC).toEpochMilli();
      String request =
          "{'request':'execute','statementHandle':{'connectionId':'c','id':%s},'parameterValues':[{'type':'JAVA_SQL_TIMESTAMP','value':%d}]}";
      assertThat(server.post(request.formatted(statement, millis))).contains("[[" + millis + "]]");
    }
  }

  private static String text(LocalDateTime moment) {
    return moment.format(DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSS"));
  }

  /** Numbers and bytes are read as objects, since their text is the client's own. */
  private static List<List<String>> cells(ResultSet result) throws SQLException {
    List<List<String>> rows = new ArrayList<>();
    while (result.next()) {
      List<String> row = new ArrayList<>();
      for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
        if (i <= LAST_NUMBER) {
          row.add(String.valueOf(result.getObject(i)));
        } else if (i == DATE_COLUMN - 1) {
          row.add(Arrays.toString(result.getBytes(i)));
        } else {
          row.add(result.getString(i));
        }
      }
      rows.add(row);
    }
    return rows;
  }
}
