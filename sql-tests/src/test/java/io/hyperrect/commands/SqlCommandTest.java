package io.hyperrect.commands;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code hyperrect sql} as a script sees it. */
class SqlCommandTest {
  private static final String VALUES =
      "SELECT * FROM (VALUES (1, 'a,\"b\"', 1e10, 0.000000050, TRUE), (22, '', 1.5e-7, 2.5, NULL), (NULL, '日本', NULL, NULL, FALSE))"
          + " t(n, s, f, d, b)";

  @TempDir private Path folder;

  @Test
  void csvTellsNullFromEmptyAndPrintsNumbersPlainly() {
    assertThat(Run.of("sql", "--format", "csv", "-e", VALUES))
        .isEqualTo(
            new Run(
                0,
                "n,s,f,d,b\n1,\"a,\"\"b\"\"\",10000000000.0,0.000000050,true\n22,\"\",0.00000015,2.500000000,\n,日本,,,false\n",
                ""));
  }

  @Test
  void jsonKeepsTypesAndEveryColumn() {
    assertThat(
            Run.of(
                    "sql",
                    "--format",
                    "json",
                    "-e",
                    "SELECT 1 AS a, 'x\"' AS a, TRUE AS b, CAST('NaN' AS DOUBLE) AS c, NULL AS d")
                .out())
        .isEqualTo(
            "[\n  {\"a\": 1, \"a_1\": \"x\\\"\", \"b\": true, \"c\": \"NaN\", \"d\": null}\n]\n");
    assertThat(Run.of("sql", "--format", "json", "-e", VALUES + " WHERE n = 5").out())
        .isEqualTo("[]\n");
  }

  @Test
  void aTableAlignsWideCharacters() {
    assertThat(Run.of("sql", "-e", "SELECT s, n FROM (" + VALUES + ")").out())
        .isEqualTo(
            """
            s     |    n
            ------+-----
            a,"b" |    1
                  |   22
            日本  | NULL
            """);
  }

  @ParameterizedTest
  @ValueSource(strings = {"table", "csv", "json"})
  void cellsCannotCommandATerminal(String format) {
    String sql = "SELECT '\033[2J\u009b' AS \"\033]0;\"";
    assertThat(
            Run.with("", descriptor -> descriptor == 1, "sql", "--format", format, "-e", sql).out())
        .contains("[2J")
        .doesNotContain("\033", "\u009b");
  }

  @Test
  void spreadsheetCsvKeepsFormulasAsText() {
    assertThat(
            Run.of(
                    "sql",
                    "--format",
                    "csv",
                    "--spreadsheet",
                    "-e",
                    "SELECT '=1+1' AS \"@a\", -2 AS b, 'c' AS c")
                .out())
        .isEqualTo("'@a,b,c\n'=1+1,-2,c\n");
  }

  @Test
  void aPipedScriptStopsAtItsFirstError() {
    Run run =
        Run.with(
            "SELECT ';' AS a; -- one;\n\nSELECT oops;\nSELECT 3 AS c;",
            descriptor -> false,
            "sql",
            "--format",
            "csv");
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.out()).isEqualTo("a\n;\n");
    assertThat(run.err()).contains("'oops'", "line 3, column 8").doesNotContain("\tat ");
  }

  @Test
  void aPlanIsPrintedOneLineARow() throws IOException {
    Sql.writePeople(folder);
    Path script =
        Files.writeString(
            folder.resolve("plan.sql"), "EXPLAIN PLAN FOR SELECT a FROM knows ORDER BY b");
    Run run = Run.of("sql", folder.toString(), "--format", "json", "-f", script.toString());
    assertThat(run.out().lines().filter(line -> line.contains("\"PLAN\""))).hasSizeGreaterThan(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"out.csv", "out.parquet"})
  void outputIsWrittenWholeOrNotAtAll(String name) throws IOException {
    Sql.writeNumbers(folder);
    String numbers = folder.resolve("numbers.csv").toString();
    String target = Files.createDirectory(folder.resolve("results")).resolve(name).toString();
    String query =
        "SELECT n, 'é' || CAST(n AS VARCHAR) AS s, DATE '2024-02-29' AS d, NULLIF(n, 2) * 0.25 AS q FROM numbers";
    assertThat(Run.of("sql", numbers, "--output", target, "-e", query))
        .isEqualTo(new Run(0, "", ""));
    assertThat(
            Run.of(
                    "sql",
                    numbers,
                    "--output",
                    target,
                    "-e",
                    "SELECT 1 / (9999 - n) AS q FROM numbers")
                .exit())
        .isEqualTo(1);
    assertThat(folder.resolve("results").toFile().list()).containsExactly(name);
    assertThat(
            Run.of(
                    "sql",
                    target,
                    "--format",
                    "csv",
                    "-e",
                    "SELECT COUNT(q) AS c, MAX(s) AS s, MAX(d) AS d, MAX(q) = 2500 AS q FROM \"out\"")
                .out())
        .isEqualTo("c,s,d,q\n9999,é9999,2024-02-29,true\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sql --machines 4,-1 -e x | 2 | machines",
        "sql --tiling round -e x | 2 | tiling",
        "sql --format xml -e x | 2 | --format",
        "sql --machnes 2 | 2 | --machines",
        "sql -e x -f y | 2 | not both",
        "sql -f absent.sql | 1 | absent.sql",
        "sql absent.csv -e x | 1 | absent.csv",
        "sql -o absent/out.csv -e x | 1 | folder does not exist",
        "serve --listen 8765 | 2 | HOST:PORT",
        "sqll | 2 | sql"
      })
  void aMistakeGivesItsExitCodeAndAShortMessage(String line, int exit, String words) {
    Run run = Run.of(line.split(" "));
    assertThat(run.exit()).isEqualTo(exit);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains(words).hasSizeLessThan(400);
  }

  @Test
  void verboseAddsTheStackTrace() {
    assertThat(Run.of("sql", "--verbose", "-e", "SELECT oops").err()).contains("\tat io.hyperrect");
  }

  @Test
  void helpHasEverySettingAndVersionIsKnown() {
    assertThat(Run.of("sql", "--help").out())
        .contains("--machines", "--tiling", "--joins", "--seed", "--model", "Examples:");
    assertThat(Run.of("--version").out()).containsPattern("^hyperrect \\d+\\.\\d+");
  }

  @Test
  void whatWasFoundWhileReadingAheadIsStillReported(@TempDir Path files) throws IOException {
    Files.createDirectories(files.resolve("lake/.hoodie"));
    Run.of("sql", "-e", "SELECT 1 AS n", "-o", files.resolve("lake/part.parquet").toString());
    Files.writeString(files.resolve("broken.parquet"), "n\n1\n");
    String lake = "lake=" + files.resolve("lake");
    String broken = files.resolve("broken.parquet").toString();
    assertThat(Run.of("sql", lake, "-e", "SELECT * FROM lake").err()).contains("Warning", "Hudi");
    assertThat(Run.of("sql", broken, "-e", "SELECT * FROM broken").err())
        .contains("not a Parquet file");
    assertThat(
            Run.of("sql", broken, "-e", "SELECT * FROM (SELECT 1, 2 AS broken) ORDER BY 1, broken")
                .exit())
        .isZero();
  }
}
