package io.hyperrect.engine.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.data.column.Column;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which type a column of text gets, and which values. */
class TypesTest {
  @TempDir Path folder;

  /** A table with a column v of the cells, which are separated by bars. */
  private FileData open(String cells, String options) {
    String text =
        "id;v\n"
            + Stream.of(cells.split("\\|", -1))
                .map(cell -> "1;" + cell + "\n")
                .collect(Collectors.joining());
    return Tables.open(Tables.write(folder.resolve("t.csv"), text) + options);
  }

  private static String show(FileData data) {
    return Tables.types(data).get(1) + " " + String.join("|", Tables.column(data, 1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " -> ",
      quoteCharacter = '`',
      textBlock =
          """
          2147483647|-2147483648|0| +7 -> INTEGER 2147483647|-2147483648|0|7
          1|2147483648 -> BIGINT 1|2147483648
          9223372036854775807|-9223372036854775808 -> BIGINT 9223372036854775807|-9223372036854775808
          1|9223372036854775808 -> DECIMAL(19, 0) 1|9223372036854775808
          99999999999999999999999999999999999999 -> DECIMAL(38, 0) 99999999999999999999999999999999999999
          999999999999999999999999999999999999999 -> VARCHAR 999999999999999999999999999999999999999
          0.99|12|-1.5|.25 -> DECIMAL(4, 2) 0.99|12.00|-1.50|0.25
          1.000001|2.500000 -> DECIMAL(7, 6) 1.000001|2.500000
          123456789012345678|0.5 -> DECIMAL(19, 1) 123456789012345678.0|0.5
          145.391998291|-6.081689834590001|144.29600524902344|3 -> DOUBLE 145.391998291|-6.081689834590001|144.29600524902344|3.0
          0.12345678901234567891|1.5 -> DECIMAL(21, 20) 0.12345678901234567891|1.50000000000000000000
          1.5e3|2E-2|4 -> DOUBLE 1500.0|0.02|4.0
          1e3|9007199254740993 -> VARCHAR 1e3|9007199254740993
          1e999|1 -> VARCHAR 1e999|1
          1.5|NaN|-inf|Infinity -> DOUBLE 1.5|NaN|-Infinity|Infinity
          Nan|Inf -> VARCHAR Nan|Inf
          1,5|-2,25 -> DECIMAL(3, 2) 1.50|-2.25
          1.234,5|12 -> DECIMAL(5, 1) 1234.5|12.0
          1,234.5|1,000,000|12,34,567 -> DECIMAL(8, 1) 1234.5|1000000.0|1234567.0
          1\u00a0234,5|1 000,5 -> DECIMAL(5, 1) 1234.5|1000.5
          1'234.50 -> DECIMAL(6, 2) 1234.50
          1.234|1.234.567 -> INTEGER 1234|1234567
          1,234|0,125 -> DECIMAL(4, 3) 1.234|0.125
          (1.50)|2.50-|\u22123 -> DECIMAL(3, 2) -1.50|-2.50|-3.00
          $1,234.50|-$2|$-3|($4.00)|$ 5|6 -> DECIMAL(6, 2) 1234.50|-2.00|-3.00|-4.00|5.00|6.00
          1.234,50 €|-2,5\u00a0€|3€ -> DECIMAL(6, 2) 1234.50|-2.50|3.00
          $1|£2 -> VARCHAR $1|£2
          $|$$|-$-1|$1$ -> VARCHAR $|$$|-$-1|$1$
          1.5|2,5 -> VARCHAR 1.5|2,5
          01234|99501 -> VARCHAR 01234|99501
          +4930123456|+15551234567 -> VARCHAR +4930123456|+15551234567
          192.168.100.200 -> VARCHAR 192.168.100.200
          1.2.10|1.3.11 -> VARCHAR 1.2.10|1.3.11
          1||\\N|NULL|NA|n/a|#N/A|None|- -> INTEGER 1|<null>|<null>|<null>|<null>|<null>|<null>|<null>|<null>
          NA|None||\\N|NULL|"NULL"|""|Null -> VARCHAR NA|None|<null>|<null>|<null>|NULL||Null
          NA|NA -> VARCHAR NA|NA
          TRUE|false|True -> BOOLEAN true|false|true
          yes|No|t|f -> BOOLEAN true|false|true|false
          F|F -> VARCHAR F|F
          2024-02-29|2024/1/31|0001-01-01|9999.12.31 -> DATE 2024-02-29|2024-01-31|0001-01-01|9999-12-31
          2023-02-29 -> VARCHAR 2023-02-29
          03/04/2024|31/01/2024 -> DATE 2024-04-03|2024-01-31
          3/4/2024|1/31/2024 -> DATE 2024-03-04|2024-01-31
          03.04.2024 -> DATE 2024-04-03
          31 Jan 2024|1-SEP-99|March 5, 2024 -> DATE 2024-01-31|1999-09-01|2024-03-05
          31/01/2024|01/31/2024 -> VARCHAR 31/01/2024|01/31/2024
          2024-03-10 02:30:00|2024-03-10T02:30:00.250000|2024-03-11 -> TIMESTAMP 2024-03-10T02:30|2024-03-10T02:30:00.250|2024-03-11T00:00
          1/31/2024 12:05 AM|1/31/2024 1:05:09 pm -> TIMESTAMP 2024-01-31T00:05|2024-01-31T13:05:09
          2024-01-01T00:30:00+01:00|2024-01-01T00:30:00Z|2024-01-01 00:30:00-0530 -> TIMESTAMP_WITH_LOCAL_TIME_ZONE 2023-12-31T23:30|2024-01-01T00:30|2024-01-01T06:00
          2024-01-01 10:00Z|2024-01-01 10:00 -> VARCHAR 2024-01-01 10:00Z|2024-01-01 10:00
          2024-01-01 10:00:00.123456 -> TIMESTAMP 2024-01-01T10:00:00.123456
          2024-01-01 10:00:00.1234567 -> VARCHAR 2024-01-01 10:00:00.1234567
          9:05|23:59:59.5|1:00 PM -> TIME 09:05|23:59:59.500|13:00
          24:00 -> VARCHAR 24:00
          """)
  void cellsGetTheNarrowestTypeThatLosesNothing(String cells, String expected) {
    assertThat(show(open(cells, ""))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " -> ",
      textBlock =
          """
          03/04/2024 -> dates=mdy -> DATE 2024-03-04
          03/04/2024 -> dates=dmy -> DATE 2024-04-03
          24/01/31 -> dates=ymd -> DATE 2024-01-31
          1.234 -> decimal=comma -> INTEGER 1234
          1.234 -> decimal=point -> DECIMAL(4, 3) 1.234
          1|-999|NA -> null=-999+NA -> INTEGER 1|<null>|<null>
          NULL|x -> null=x -> VARCHAR NULL|<null>
          1|2 -> types=V:varchar -> VARCHAR 1|2
          1|2 -> types=varchar -> VARCHAR 1|2
          007|12.0 -> types=v:integer -> INTEGER 7|12
          1|2 -> types=v:bigint -> BIGINT 1|2
          1.5|2e1 -> types=id:int,v:decimal(10,2) -> DECIMAL(10, 2) 1.50|20.00
          1.5 -> types=id:int+v:decimal(30+2) -> DECIMAL(30, 2) 1.50
          145.391998291|1.5 -> types=v:decimal -> DECIMAL(12, 9) 145.391998291|1.500000000
          12.5%|3 % -> types=v:decimal -> DECIMAL(3, 1) 12.5|3.0
          0.99 -> types=v:double -> DOUBLE 0.99
          Y|n|1 -> types=v:boolean -> BOOLEAN true|false|true
          20240131 -> types=v:date -> DATE 2024-01-31
          2024-01-01 10:00:00.1234567 -> types=v:timestamp -> TIMESTAMP 2024-01-01T10:00:00.123456
          """)
  void optionsOverrideTheGuess(String cells, String option, String expected) {
    assertThat(show(open(cells, "?" + option))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " -> ",
      textBlock =
          """
          01/01/2024|03/04/2024 -> header=true -> line 3: '03/04/2024' in column v is ambiguous -> dates=mdy
          12|1.234 -> header=true -> line 3: '1.234' in column v is ambiguous -> decimal=comma
          1,234 -> header=true -> line 2: '1,234' in column v is ambiguous -> decimal=point
          1|x -> types=v:integer -> line 3: 'x' in column v does not fit INTEGER -> types
          1|2147483648 -> types=v:integer -> line 3 -> INTEGER
          1.25|1.255 -> types=v:decimal(5,2)&decimal=point -> line 3 -> DECIMAL(5,2)
          """)
  void doubtOrAMisfitIsAnErrorThatNamesTheCellAndTheOption(
      String cells, String option, String place, String advice) {
    assertThatThrownBy(() -> open(cells, "?" + option))
        .hasMessageContainingAll("t.csv", place, advice);
  }

  @Test
  void anotherColumnSettlesAnAmbiguousOne() {
    Path file = Tables.write(folder.resolve("t.csv"), "a;b;c;d\n03/04/2024;12/31/2024;1.234;0,5\n");
    assertThat(Tables.show(Tables.open(file)))
        .isEqualTo(
            "a DATE [2024-03-04]; b DATE [2024-12-31]; c INTEGER [1234]; d DECIMAL(1, 1) [0.5]");
  }

  @ParameterizedTest
  @CsvSource({
    "10, 3000000000, BIGINT, 10",
    "10, 0.5, 'DECIMAL(3, 1)', 10.0",
    "1.50, 1e0, DOUBLE, 1.5",
    "1.50, free, VARCHAR, 1.50",
    "NA, free, VARCHAR, NA",
    "'', 7, INTEGER, <null>",
    "2024-01-31, 2024-01-31 10:00, TIMESTAMP, 2024-01-31T00:00",
    "03/04/2024, 12/31/2024, DATE, 2024-03-04"
  })
  void theLastRowWidensTheColumn(String usual, String last, String type, String first) {
    FileData data = open((usual + "|").repeat(250_000) + last, "");
    assertThat(Tables.types(data).get(1)).isEqualTo(type);
    assertThat(Tables.column(data, 1)).hasSize(250_001).startsWith(first);
  }

  @Test
  void theCellThatMadeAColumnTextIsNamed() {
    FileData data = open("1|2|about 3|4", "");
    assertThat(data.note(1)).isEqualTo("text, as row 3 holds 'about 3'");
    assertThat(data.warnings()).singleElement().asString().contains("column v", "about 3");
    assertThat(open("2024-01-01 10:00:00.1234567", "").warnings())
        .singleElement()
        .asString()
        .contains("milliseconds");
  }

  @ParameterizedTest
  @ValueSource(strings = {"31/01/2024|01/31/2024", "1.5|2,5", "$1|£2"})
  void valuesOfSeveralKindsAreTextWithAWarning(String cells) {
    assertThat(open(cells, "").warnings()).singleElement().asString().contains("column v", "types");
  }

  @Test
  void numbersWithAUnitAreTextWithAWarning() {
    assertThat(open("12.5%|3%", "").warnings()).singleElement().asString().contains("'%'", "types");
    assertThat(open("12 kg|3.5 kg", "").warnings()).singleElement().asString().contains("'kg'");
    assertThat(open("12A|3A", "").warnings()).isEmpty();
    assertThat(open("$12|$3", "").note(1)).isEqualTo("without the sign $");
  }

  @ParameterizedTest
  @CsvSource({
    "tr-TR, America/New_York",
    "de-DE, Pacific/Kiritimati",
    "ar-EG, Asia/Kathmandu",
    "th-TH-u-nu-thai, UTC"
  })
  void theLocaleAndTheTimeZoneChangeNothing(String language, String zone) {
    Locale locale = Locale.getDefault();
    TimeZone timeZone = TimeZone.getDefault();
    Locale.setDefault(Locale.forLanguageTag(language));
    TimeZone.setDefault(TimeZone.getTimeZone(zone));
    try {
      Path file =
          Tables.write(
              folder.resolve("T.CSV"), "ID,at,n,d\n1,2024-03-10 02:30,-1.5,3 APRIL 2024\n");
      assertThat(Tables.show(Tables.open(file + "?TRIM=TRUE&types=id:BIGINT&decimal=point")))
          .isEqualTo(
              "ID BIGINT [1]; at TIMESTAMP [2024-03-10T02:30]; n DECIMAL(2, 1) [-1.5]; d DATE"
                  + " [2024-04-03]");
      assertThatThrownBy(() -> open("1|2;3", "")).hasMessageContaining("line 3: expected 2 cells");
    } finally {
      Locale.setDefault(locale);
      TimeZone.setDefault(timeZone);
    }
  }

  @Test
  void onlyAColumnWithNullsIsNullable() {
    assertThat(Tables.fields(open("1|", "")))
        .extracting(field -> field.getType().isNullable())
        .containsExactly(false, true);
  }

  @Test
  void equalStringsAreOneObjectAndAreCounted() {
    FileData data =
        open(
            IntStream.range(0, 200_000)
                .mapToObj(i -> "s" + i % 5000)
                .collect(Collectors.joining("|")),
            "");
    Column column = data.read(List.of(1)).column(0);
    assertThat(column.get(195_007)).isSameAs(column.get(7));
    assertThat(data.distinctCount(1)).isBetween(4800.0, 5200.0);
    assertThat(data.distinctCount(0)).isEqualTo(1);
  }
}
