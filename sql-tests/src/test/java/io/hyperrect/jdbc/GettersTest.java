package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.io.CharStreams;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.List;
import java.util.TimeZone;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The conversions and positions that the JDBC specification asks of a result. */
class GettersTest {
  private static Connection connection;

  @BeforeAll
  static void connect() throws SQLException {
    connection = Sql.connect("");
  }

  @AfterAll
  static void close() throws SQLException {
    connection.close();
  }

  @Test
  void textIsReadAsWhatItSpells() throws SQLException {
    try (ResultSet row =
        first(
            "SELECT '12' AS n, ' -1.75 ', 'TRUE', '1500-02-28' AS d, '23:59:01',"
                + " '2024-06-01 12:00:00.123456', CAST(NULL AS VARCHAR)")) {
      assertThat(row.getInt(1)).isEqualTo(12);
      assertThat(row.getByte("n")).isEqualTo((byte) 12);
      assertThat(row.getObject(1, Long.class)).isEqualTo(12);
      assertThat(row.getLong(2)).isEqualTo(-1);
      assertThat(row.getDouble(2)).isEqualTo(-1.75);
      assertThat(row.getBigDecimal(2)).isEqualTo(new BigDecimal("-1.75"));
      assertThat(row.getBoolean(3)).isTrue();
      assertThat(row.getDate("d")).isEqualTo(Date.valueOf("1500-02-28"));
      assertThat(row.getTime(5)).isEqualTo(Time.valueOf("23:59:01"));
      assertThat(row.getTimestamp(6)).isEqualTo(Timestamp.valueOf("2024-06-01 12:00:00.123456"));
      assertThat(row.getInt(7)).isZero();
      assertThat(row.wasNull()).isTrue();
    }
  }

  @Test
  void textThatSpellsSomethingElseIsRefused() throws SQLException {
    try (ResultSet row = first("SELECT '1f', '3000000000', '1e999999999'")) {
      assertThatThrownBy(() -> row.getInt(1)).hasFieldOrPropertyWithValue("SQLState", "22000");
      assertThatThrownBy(() -> row.getDouble(1)).hasMessageContaining("'1f'");
      assertThatThrownBy(() -> row.getInt(2)).hasFieldOrPropertyWithValue("SQLState", "22003");
      assertThatThrownBy(() -> row.getLong(3)).hasFieldOrPropertyWithValue("SQLState", "22003");
      assertThatThrownBy(() -> row.getInt(4)).isInstanceOf(SQLException.class);
    }
  }

  @Test
  void valuesGoInAndComeOutAsStreams() throws IOException, SQLException {
    try (PreparedStatement query =
        connection.prepareStatement("SELECT CAST(? AS VARCHAR) AS t, CAST(? AS VARBINARY)")) {
      query.setCharacterStream(1, new StringReader("Zoë and more"), 3);
      query.setBinaryStream(2, new ByteArrayInputStream(new byte[] {1, 2}));
      ResultSet row = query.executeQuery();
      row.next();
      assertThat(CharStreams.toString(row.getCharacterStream("t"))).isEqualTo("Zoë");
      assertThat(row.getBinaryStream(2).readAllBytes()).containsExactly(1, 2);

      query.setNull(1, Types.VARCHAR, "VARCHAR");
      row = query.executeQuery();
      row.next();
      assertThat(row.getCharacterStream(1)).isNull();
    }
  }

  @Test
  void anEmptyResultIsNeitherBeforeItsFirstRowNorAfterItsLast() throws SQLException {
    ResultSet[] results = {
      connection.createStatement().executeQuery("SELECT * FROM (VALUES 1) t(n) WHERE n > 1"),
      connection.getMetaData().getTables(null, null, "nothing", null)
    };
    for (ResultSet empty : results) {
      assertThat(empty.isBeforeFirst()).isFalse();
      assertThat(empty.next()).isFalse();
      assertThat(empty.isBeforeFirst()).isFalse();
      assertThat(empty.isAfterLast()).isFalse();
    }
  }

  @Test
  void askingForThePositionLosesNoRow() throws SQLException {
    ResultSet rows = connection.createStatement().executeQuery("VALUES 1, 2");
    assertThat(rows.isBeforeFirst()).isTrue();
    assertThat(rows.isBeforeFirst()).isTrue();
    for (int expected = 1; expected <= 2; expected++) {
      assertThat(rows.next()).isTrue();
      assertThat(rows.getInt(1)).isEqualTo(expected);
      assertThat(rows.isBeforeFirst()).isFalse();
    }
    assertThat(rows.next()).isFalse();
    assertThat(rows.isAfterLast()).isTrue();
    assertThat(connection.getMetaData().getSchemas().isBeforeFirst()).isTrue();
  }

  @Test
  void aLabelGivesWhatItsIndexGives() throws SQLException {
    ResultSet row =
        first("SELECT TIMESTAMP '2024-01-31 09:05:00.123456' AS fine, DATE '12345-06-07' AS far");
    assertThat(row.getString("fine")).isEqualTo("2024-01-31 09:05:00.123456");
    assertThat(row.getObject("fine")).isEqualTo(Timestamp.valueOf("2024-01-31 09:05:00.123456"));
    assertThat(row.getString("far")).isEqualTo("12345-06-07");
    assertThat(row.getObject("far")).isEqualTo(row.getObject(2));
  }

  @Test
  void timesInListsAndRowsKeepTheirValueInAnyZone() throws SQLException {
    TimeZone zone = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("America/New_York"));
    try (Connection away = Sql.connect("")) {
      String fine = "2024-01-31 09:05:00.123456";
      ResultSet row =
          away.createStatement()
              .executeQuery(
                  "SELECT [t, NULL], [[t]], ROW(1, t), [TIME '09:05:00.5'], [DATE '2024-01-31'] AS d"
                      + " FROM (SELECT TIMESTAMP '"
                      + fine
                      + "' AS t)");
      assertThat(row.next()).isTrue();
      assertThat(row.getString(1)).isEqualTo("[" + fine + ", null]");
      assertThat(row.wasNull()).isFalse();
      assertThat(row.getString(2)).isEqualTo("[[" + fine + "]]");
      assertThat(row.getString(3)).isEqualTo("{1, " + fine + "}");
      assertThat(row.getString(4)).isEqualTo("[09:05:00.500]");
      assertThat((Object[]) row.getArray(1).getArray())
          .containsExactly(Timestamp.valueOf(fine), null);
      assertThat((Object[]) row.getArray("d").getArray())
          .containsExactly(Date.valueOf("2024-01-31"));
      ResultSet elements = row.getArray(1).getResultSet();
      assertThat(elements.next()).isTrue();
      assertThat(elements.getString(2)).isEqualTo(fine);
    } finally {
      TimeZone.setDefault(zone);
    }
  }

  @Test
  void aParameterTakesEveryTimeThatAGetterGives() throws SQLException {
    try (PreparedStatement statement =
        connection.prepareStatement("SELECT CAST(? AS TIMESTAMP), CAST(? AS DATE)")) {
      for (LocalDateTime time :
          List.of(LocalDateTime.MAX, LocalDateTime.MIN, LocalDateTime.of(-43, 3, 15, 12, 0))) {
        statement.setObject(1, time);
        statement.setObject(2, time.toLocalDate());
        ResultSet row = statement.executeQuery();
        assertThat(row.next()).isTrue();
        assertThat(row.getObject(1, LocalDateTime.class)).isEqualTo(time);
        assertThat(row.getObject(2, LocalDate.class)).isEqualTo(time.toLocalDate());
      }
    }
  }

  private static ResultSet first(String sql) throws SQLException {
    ResultSet rows = connection.createStatement().executeQuery(sql);
    assertThat(rows.next()).isTrue();
    return rows;
  }
}
