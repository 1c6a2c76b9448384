package io.hyperrect.conformance;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.Tpch;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The 22 TPC-H queries at scale 0.01, against DuckDB. */
class TpchTest {
  private static Connection duckDb;
  private static Connection single;
  private static Connection unequal;

  @BeforeAll
  static void load(@TempDir Path folder) throws IOException, SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Tpch.generate(folder, 0.01).loadInto(duckDb);
    single = Sql.connect("data=" + folder);
    unequal = Sql.connect("data=" + folder + ";machines=8,4,4,2,1,1,1");
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
    single.close();
    unequal.close();
  }

  static IntStream numbers() {
    return IntStream.rangeClosed(1, Tpch.QUERIES);
  }

  @ParameterizedTest(name = "Q{0}")
  @MethodSource("numbers")
  void givesDuckDbsAnswerOnOneMachineAndOnUnequalOnes(int number) throws SQLException {
    String sql = Tpch.query(number);
    List<List<Object>> expected = Answers.of(duckDb, sql);
    Answers.assertSameInOrder(Answers.of(single, sql), expected);
    Answers.assertSameInOrder(Answers.of(unequal, sql), expected);
  }
}
