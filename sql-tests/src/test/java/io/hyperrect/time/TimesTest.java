package io.hyperrect.time;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static io.hyperrect.jdbc.Sql.failure;
import static io.hyperrect.jdbc.Sql.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Microseconds from files to JDBC, and what the comparison with PostgreSQL does not reach. */
class TimesTest {
  private static Path folder;
  private static Connection ours;
  private static Connection duckDb;

  @BeforeAll
  static void open(@TempDir Path temporary) throws IOException, SQLException {
    folder = temporary;
    Files.writeString(
        folder.resolve("e.csv"),
        """
        id,fine,coarse,zoned,d
        1,2024-03-31 00:30:00.000001,2024-03-31 00:30:00,2024-03-31T02:30:00.000001+02:00,2024-03-31
        2,2024-03-31 00:30:00.000002,2024-01-01 00:00:00.25,2024-03-31T01:30:00Z,2024-01-01
        3,1969-12-31 23:59:59.999999,,,1969-12-31
        """);
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    execute(duckDb, "SET TimeZone = 'UTC'");
    execute(duckDb, "CREATE TABLE e AS FROM '%s'".formatted(folder.resolve("e.csv")));
    execute(
        duckDb,
        "COPY (SELECT id, fine, coarse::TIMESTAMP_MS AS coarse, zoned, d FROM e) TO '%s'"
            .formatted(folder.resolve("p.parquet")));
    execute(
        duckDb,
        "COPY (SELECT TIMESTAMP_NS '2024-01-01 00:00:00.123456789' AS t) TO '%s'"
            .formatted(folder.resolve("nanos.parquet")));
    execute(
        duckDb,
        "COPY (SELECT 'infinity'::TIMESTAMP AS t, '-infinity'::DATE AS d, DATE '12345-06-07' AS far) TO '%s'"
            .formatted(folder.resolve("ends.parquet")));
    ours = connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    ours.close();
    duckDb.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '`',
      textBlock =
          """
      SELECT fine, coarse, zoned FROM p WHERE id = 2 => 2024-03-31 00:30:00.000002|2024-01-01 00:00:00.250|2024-03-31 01:30:00
      SELECT COUNT(*) FROM e JOIN p ON e.fine = p.fine => 3
      SELECT COUNT(*) FROM e JOIN p ON e.fine = p.zoned => 1
      SELECT COUNT(*) FROM e JOIN p ON e.fine = p.coarse => 0
      SELECT COUNT(*) FROM e a JOIN e b ON b.fine > a.fine AND b.fine - a.fine < INTERVAL '2 us' => 1
      SELECT id FROM p WHERE fine > TIMESTAMP '2024-03-31 00:30:00.000001' => 2
      SELECT id FROM p WHERE fine IN ('2024-03-31 00:30:00.000002', '2024-03-31 00:30:00.000003') => 2
      SELECT COUNT(*) FROM p WHERE coarse = '2024-03-31 00:30:00.000001' => 0
      SELECT id FROM p WHERE zoned BETWEEN '2024-03-31 02:30+02' AND TIMESTAMPTZ '2024-03-31 02:30:00.000001+02' => 1
      SELECT id FROM p WHERE zoned IN (TIMESTAMPTZ '2024-03-31 00:30:00.000001', TIMESTAMPTZ '2024-03-31 00:30:00.000002') => 1
      SELECT zoned AT TIME ZONE 'Europe/Berlin', fine AT TIME ZONE 'Europe/Berlin' FROM p WHERE id = 2 => 2024-03-31 03:30:00|2024-03-30 23:30:00.000002+00
      SELECT MAX(t) FROM (SELECT d FROM e UNION SELECT fine FROM e UNION SELECT coarse FROM e) u(t) => 2024-03-31 00:30:00.000002
      SELECT MAX(t) FROM (VALUES (TIMESTAMP '2024-01-01 00:00:00.000001'), (TIMESTAMP '2024-01-01')) v(t) => 2024-01-01 00:00:00.000001
      SELECT MAX(t) FROM (VALUES (DATE '2024-01-02'), (TIMESTAMP '2024-01-01 00:00:00.5')) v(t) => 2024-01-02 00:00:00.0
      SELECT d + 5, d + INTERVAL '1' DAY, d + INTERVAL '13' HOUR, d - DATE '2024-01-01' FROM e WHERE id = 1 => 2024-04-05|2024-04-01|2024-03-31 13:00:00|90
      SELECT d + INTERVAL 2 WEEK, d + INTERVAL 1 QUARTER, d + INTERVAL '100' DAY, d + INTERVAL (id) DAY FROM e WHERE id = 1 => 2024-04-14|2024-06-30|2024-07-09|2024-04-01
      SELECT INTERVAL '1' DAY, INTERVAL '1 day', INTERVAL '3' DAY / 2, INTERVAL '1' MONTH + INTERVAL '1' DAY => +1|1 day|1 day 12:00:00|1 mon 1 day
      SELECT MAX(i), MIN(i) FROM (SELECT INTERVAL '1' DAY UNION SELECT fine - coarse FROM e UNION ALL SELECT INTERVAL '4' MONTH) u(i) => 4 mons|00:00:00.000001
      SELECT MAX(i) FROM (VALUES (INTERVAL '1' DAY), (INTERVAL '1 h'), (NULL)) v(i) => 1 day
      SELECT SUM(c) FROM (SELECT COUNT(*) OVER (ORDER BY fine RANGE INTERVAL '7 days' PRECEDING) c FROM e) => 4
      SELECT SUM(c) FROM (SELECT COUNT(*) OVER (ORDER BY zoned RANGE INTERVAL '1' HOUR PRECEDING) c FROM e) => 4
      SELECT SUM(c) FROM (SELECT COUNT(*) OVER (ORDER BY d RANGE INTERVAL '3' MONTH PRECEDING) c FROM e) => 4
      SELECT SUM(c) FROM (SELECT COUNT(*) OVER (ORDER BY fine::TIME RANGE INTERVAL '1' HOUR PRECEDING) c FROM e) => 5
      SELECT SUM(fine - d), AVG(fine - d), AVG(age(fine, coarse)) FILTER (WHERE id = 2), COUNT(*) FROM e => 90 days 25:00:00.000002|30 days 08:20:00.000001|2 mons 30 days 00:29:59.750002|3
      SELECT SUM(fine - d) OVER (ORDER BY id), AVG(fine - d) OVER (), AVG(d) OVER (ORDER BY id) FROM e ORDER BY id LIMIT 1 OFFSET 1 => 90 days 01:00:00.000003|30 days 08:20:00.000001|2024-02-15 00:00:00
      SELECT AVG(coarse), AVG(DATE '2024-01-01') FROM e WHERE id < 3 GROUP BY id > 0 => 2024-02-15 00:15:00.125|2024-01-01 00:00:00
      SELECT 'now'::timestamptz = now(), DATE 'tomorrow' - 'yesterday'::date, MAX(fine) < 'today', coalesce(NULL::date, 'today') - 'today'::date FROM e GROUP BY () => true|2|true|0
      SELECT id FROM e GROUP BY id HAVING SUM(fine - coarse) > INTERVAL '1 day' => 2
      SELECT AVG(fine - d), SUM(fine - d) FROM e WHERE id = 4 => null|null
      SELECT COUNT(*), MAX(t) FROM generate_series(DATE '2024-01-31', '2024-05-01', INTERVAL '1 month') g(t) => 4|2024-04-29 00:00:00
      SELECT COUNT(*) FROM e, range(coarse, fine + INTERVAL '1 us', INTERVAL '1 us') WHERE id = 1 => 2
      SELECT concat(fine, '/', fine - d), 'at ' || zoned::TIMESTAMPTZ FROM e WHERE id = 1 => 2024-03-31 00:30:00.000001/00:30:00.000001|at 2024-03-31 00:30:00.000001+00
      SELECT EXTRACT(HOUR FROM d), EXTRACT(JULIAN FROM d), EXTRACT(MINUTE FROM TIME '01:02:03'), EXTRACT(HOUR FROM INTERVAL '36' HOUR) FROM e WHERE id = 3 => 0|2440587|2|36
      SELECT '2024-01-05' + INTERVAL '1' DAY, day(d), to_char(fine, 'Mon YYYY'), strftime(d, '%d') FROM e WHERE id = 3 => 2024-01-06 00:00:00|31|Dec 1969|31
      SELECT INTERVAL '-1.5' SECOND, CAST((fine - coarse) DAY TO SECOND AS VARCHAR) FROM e WHERE id = 2 => -1.500000|+90 00:29:59.750000
      SELECT SUM(id * INTERVAL '1' DAY), AVG(INTERVAL (id) MONTH) FROM e => 6 days|2 mons
      SELECT d + id * interval '1 day', (id || ' days')::interval, make_interval(0, 0, 0, id, 0, 0, 1.5), to_hours(id) FROM e WHERE id = 3 => 1970-01-03 00:00:00|3 days|3 days 00:00:01.5|03:00:00
      SELECT last_day(TIMESTAMP '1969-12-31 23:00'), EXTRACT(NANOSECOND FROM fine), date(fine), isodow(fine), date_trunc(lower('DAY'), fine) FROM e WHERE id = 1 => 1969-12-31|1000|2024-03-31|7|2024-03-31 00:00:00
      SELECT time_bucket(INTERVAL '1 week', fine), time_bucket('3 months', fine::date), time_bucket('1 day', fine, TIMESTAMP '2000-01-01 06:00') FROM e WHERE id = 1 => 2024-03-25 00:00:00|2024-01-01|2024-03-30 06:00:00
      SELECT strptime('2024-01-01 10:00 +0200', '%Y-%m-%d %H:%M %z'), try_strptime('soon', '%Y'), to_timestamp('2024-01-31 10:11 -05:30', 'YYYY-MM-DD HH24:MI TZH:TZM') => 2024-01-01 08:00:00|null|2024-01-31 15:41:00
      SELECT median(fine), median(d) FROM e WHERE id < 3 => 2024-03-31 00:30:00.000002|2024-02-15 00:00:00
      SELECT MIN(fine - coarse), MAX(fine - coarse) FROM e => 00:00:00.000001|90 days 00:29:59.750002
      SELECT COUNT(DISTINCT i) FROM (VALUES (INTERVAL '1 mon'), (INTERVAL '30 days'), (INTERVAL '1 h')) v(i) => 2
      SELECT fine - coarse AS gap FROM e GROUP BY 1 ORDER BY 1 LIMIT 1 => 00:00:00.000001
      SELECT COALESCE(fine - coarse, INTERVAL '1' HOUR), CASE WHEN id = 1 THEN fine - d ELSE INTERVAL '2' DAY END FROM e WHERE id = 3 => 01:00:00|2 days
      SELECT id FROM e WHERE fine - coarse BETWEEN INTERVAL '1' DAY AND '1 year' => 2
      SELECT id FROM e WHERE fine - coarse IN (INTERVAL '1 us', INTERVAL '2 us') => 1
      SELECT EXTRACT(DOW FROM d), date_part('dow', d), EXTRACT(SECOND FROM fine), EXTRACT(EPOCH FROM fine) FROM e WHERE id = 3 => 4|3|59|-0.000001
      SELECT YEAR(fine), DAYOFWEEK(fine), LAST_DAY(fine), FLOOR(fine TO WEEK), CEIL(fine TO SECOND) FROM e WHERE id = 1 => 2024|1|2024-03-31|2024-03-31 00:00:00|2024-03-31 00:30:01
      SELECT TIMESTAMPADD(MONTH, 1, fine), TIMESTAMPADD(MICROSECOND, 1, fine), TIMESTAMPADD(HOUR, 1, d) FROM e WHERE id = 1 => 2024-04-30 00:30:00.000001|2024-03-31 00:30:00.000002|2024-03-31 01:00:00
      SELECT CEIL(d TO HOUR), TIMESTAMPADD(MILLISECOND, 5, d) FROM e WHERE id = 1 => 2024-03-31|2024-03-31 00:00:00.005
      SELECT JSON_ARRAYAGG(coarse), JSON_OBJECTAGG('t': coarse) FROM e WHERE id = 2 => ["2024-01-01T00:00:00.25"]|{"t":"2024-01-01T00:00:00.25"}
      SELECT TIMESTAMPDIFF(MONTH, coarse, fine), TIMESTAMPDIFF(DAY, d, fine), (fine - coarse) DAY TO MINUTE FROM e WHERE id = 2 => 2|90|+90 00:30
      SELECT TIME '23:00' + INTERVAL '2 hours', CAST('12:30:00.25' AS TIME), DATE '2024-01-01' + TIME '01:02:03' => 01:00:00.000|12:30:00.250|2024-01-01 01:02:03
      SELECT (fine, INTERVAL '1' HOUR) OVERLAPS (zoned, zoned) FROM e WHERE id = 2 => true
      SELECT TRY_CAST('soon' AS TIMESTAMP), TRY_CAST('Jan 8, 1999' AS DATE), TRY_CAST('x' AS INTERVAL), d + NULL FROM e WHERE id = 1 => null|1999-01-08|null|null
      SELECT to_timestamp('5 Dec 2000', 'DD Mon YYYY'), to_date('2000-12', 'YYYY-MM'), make_interval(1, 2, 3) => 2000-12-05 00:00:00|2000-12-01|1 year 2 mons 21 days
      SELECT t, d, far, far + 1, isfinite(t), t > now(), DATE '0044-03-15 BC' FROM ends => infinity|-infinity|12345-06-07|12345-06-08|false|true|0044-03-15 BC
      SELECT TIMESTAMPDIFF(MONTH, TIMESTAMP '2025-03-31 00:10', fine), TIMESTAMPDIFF(YEAR, fine, TIMESTAMP '2025-03-31 00:30'), TIMESTAMPDIFF(QUARTER, d, DATE '2023-12-31') FROM e WHERE id = 1 => -11|0|-1
      SELECT to_date('2024-01-01 01:00 +05', 'YYYY-MM-DD HH24:MI TZH'), to_date('20 2024', 'CC YYYY'), to_date('5 BC', 'CC BC')::VARCHAR, to_char(DATE '2024-01-01', 'TMMonth/TMDay') => 2024-01-01|2024-01-01|0500-01-01 BC|January/Monday
      SELECT d - '20240301', EXTRACT(EPOCH FROM INTERVAL '1.5' SECOND) FROM e WHERE id = 1 => 30|1.500000
      SELECT coarse::TIME::TIME(0)::VARCHAR, coarse::TIME(1)::VARCHAR, coarse::TIME(0) = TIME '00:00' FROM e WHERE id = 2 => 00:00:00|00:00:00.2|true
      SELECT now() = CURRENT_TIMESTAMP, LOCALTIMESTAMP = now() AT TIME ZONE 'UTC', CURRENT_DATE = now()::date => true|true|true
      SELECT MIN(window_end) FROM TABLE(TUMBLE(TABLE e, DESCRIPTOR(fine), INTERVAL '1' HOUR)) WHERE id = 1 => 2024-03-31 01:00:00
      """)
  void answers(String sql, String expected) throws SQLException {
    assertThat(rows(ours, sql)).containsExactly(expected);
    try (Connection rowByRow = connect("data=" + folder + ";joins=never")) {
      assertThat(rows(rowByRow, sql)).containsExactly(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "date_diff('week', d, DATE '2024-04-08'), date_diff('century', d, fine), date_diff('day', fine, zoned), date_diff('ms', coarse, fine)",
        "date_diff('year', d, DATE '2025-01-01'), date_diff('quarter', fine, coarse), date_diff('second', fine, DATE '1970-01-01')",
        "strftime(fine, '%a %A %b %B %-d %-m %y %j %U %W %w %u %g %f %z %% %c'), monthname(d), epoch_ms(coarse), epoch_us(fine)",
        "strptime(strftime(fine, '%d/%m/%Y %I:%M:%S.%f %p'), '%d/%m/%Y %I:%M:%S.%f %p') = fine, strptime('1.2.2024', '%d.%m.%Y')::VARCHAR",
        "strptime('032', '%j')::VARCHAR, strptime('2024-10', '%Y-%W')::VARCHAR, strptime('2024-10', '%Y-%U')::VARCHAR, strptime('2021-10', '%G-%V')::VARCHAR, strptime('2021', '%G')::VARCHAR, strptime('10 3', '%W %w')::VARCHAR",
        "strptime('12:30', '%I:%M')::VARCHAR, strptime('PM', '%p')::VARCHAR, strptime('5-01', '%y-%m')::VARCHAR, strptime('24-01', '%-y-%m')::VARCHAR, strptime('010224', '%d%m%y')::VARCHAR, epoch_ms(INTERVAL '1 year'), epoch_us(INTERVAL '14 months')",
        "strptime('20240102', '%Y%m%d')::VARCHAR, strptime('Mar 2024 10.5', '%b %Y %H.%M')::VARCHAR"
      })
  void duckDbsFunctionsHaveItsMeaning(String columns) throws SQLException {
    String sql = "SELECT " + columns + " FROM e ORDER BY id";
    assertThat(rows(ours, sql)).isEqualTo(rows(duckDb, sql));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '`',
      textBlock =
          """
      SELECT DATE '2023-02-29' => Invalid DATE value, '2023-02-29'
      SELECT INTERVAL '1 fortnight' => Invalid INTERVAL value
      SELECT CAST(CAST(id AS VARCHAR) AS TIMESTAMP) FROM e => Invalid TIMESTAMP value, '1', in CAST
      SELECT fine AT TIME ZONE 'Mars/Olympus' FROM e => There is no time zone 'Mars/Olympus'
      SELECT date_trunc('fortnight', d) FROM e => 'fortnight' is no unit of time
      SELECT EXTRACT(DOW FROM INTERVAL '1 day') => An interval has no field 'dow'
      SELECT FLOOR(d TO DOW) FROM e => cannot be rounded to 'dow'
      SELECT make_date(2023, 2, 29) => There is no date 2023-2-29
      SELECT age(id) FROM e => AGE([timestamp, ]timestamp)
      SELECT fine + INTERVAL '200000 years' + INTERVAL '200000 years' FROM e => out of range
      SELECT to_char(fine - d, 'Mon') FROM e => has no field Mon
      SELECT SUM(DISTINCT fine - d) FROM e => not supported with DISTINCT
      SELECT t + INTERVAL '1' DAY FROM ends => infinite
      SELECT TIME '01:02:03.000004' => A TIME ends at milliseconds
      SELECT make_time(23, 59, 60) => A TIME ends before 24:00
      SELECT d + '5' FROM e => could be days or seconds
      SELECT to_date('2024 03 60', 'YYYY MM DDD') => is no time of the form
      SELECT LAST_DAY(DATE 'infinity') => An infinite date
      SELECT CEIL(DATE 'infinity' TO MONTH) => An infinite date
      SELECT MEDIAN(t) FROM (VALUES (TIMESTAMP '2024-01-01'), (TIMESTAMP '-infinity')) v(t) => An infinite date
      SELECT '{1 day}'::interval[] => a cast to a list of intervals
      SELECT INTERVAL '1' DAY = ANY('{1}') => text as a list of INTERVAL
      SELECT CAST(ARRAY[d] AS TIMESTAMP ARRAY) FROM e => Cast its elements
      """)
  void refusesByName(String sql, String message) {
    assertThat(failure(ours, sql).getMessage()).contains(message);
  }

  @Test
  void jdbcTakesAndGivesMicroseconds() throws SQLException {
    LocalDateTime time = LocalDateTime.parse("2024-03-31T00:30:00.000001");
    OffsetDateTime instant = OffsetDateTime.parse("2024-03-31T02:30:00.000001+02:00");
    try (PreparedStatement query =
        ours.prepareStatement(
            "SELECT fine, zoned::TIMESTAMPTZ FROM e WHERE fine = ? AND zoned = ?")) {
      for (Object given : List.of(time, Timestamp.valueOf(time), time.toString())) {
        query.setObject(1, given);
        query.setObject(2, instant);
        ResultSet row = query.executeQuery();
        assertThat(row.next()).isTrue();
        assertThat(row.getObject(1)).isEqualTo(Timestamp.valueOf(time));
        assertThat(row.getObject(1, LocalDateTime.class)).isEqualTo(time);
        assertThat(row.getTimestamp(2).toInstant()).isEqualTo(instant.toInstant());
        assertThat(row.getObject(2, OffsetDateTime.class)).isAtSameInstantAs(instant);
        assertThat(row.next()).isFalse();
      }
    }
  }

  @Test
  void thePartsOfAnIntervalCanBeNamed() throws SQLException {
    try (Connection fresh = connect("")) {
      assertThat(rows(fresh, "SELECT make_interval(1, secs => 1.5, days => 2)"))
          .containsExactly("1 year 2 days 00:00:01.5");
      assertThatThrownBy(() -> rows(fresh, "SELECT make_interval(1, years => 2)"))
          .hasMessageContaining("each once");
    }
  }

  @Test
  void onlyThePropertyTimeZoneMovesTheLocalClock() throws SQLException {
    try (Connection tokyo = connect("timeZone=Asia/Tokyo")) {
      assertThat(rows(tokyo, "SELECT LOCALTIMESTAMP - now()")).containsExactly("09:00:00");
    }
  }

  @Test
  void nanosecondsAreCutWithAWarning() throws SQLException {
    try (Connection fresh = connect("data=" + folder);
        Statement statement = fresh.createStatement()) {
      assertThat(rows(statement.executeQuery("SELECT t FROM nanos")))
          .containsExactly("2024-01-01 00:00:00.123456");
      assertThat(statement.getWarnings().getMessage()).contains("cut to microseconds");
    }
  }

  @Test
  void aWrittenFileKeepsMicrosecondsAndInstants(@TempDir Path written) throws SQLException {
    Path file = written.resolve("copy.parquet");
    execute(ours, "COPY e TO '" + file + "'");
    String query =
        "SELECT typeof(fine), typeof(zoned), epoch_us(fine), epoch_us(coarse), epoch_us(zoned) FROM %s ORDER BY id";
    assertThat(rows(duckDb, query.formatted("'" + file + "'")))
        .isEqualTo(rows(duckDb, query.formatted("e")));
  }

  @Test
  void aFileKeepsTheTypeThatItsDigitsNeed() throws SQLException {
    for (String table : List.of("e", "p")) {
      assertThat(rows(ours, "DESCRIBE " + table))
          .map(row -> row.split("\\|")[1])
          .containsSubsequence("TIMESTAMP(6)", "TIMESTAMP(3)", "TIMESTAMP(6)");
    }
  }
}
