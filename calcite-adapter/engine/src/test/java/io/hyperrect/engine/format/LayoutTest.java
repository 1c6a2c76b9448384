package io.hyperrect.engine.format;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.hyperrect.engine.runtime.HyperrectException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Separators, quotes, titles, headers, comments and encodings of delimited files. */
class LayoutTest {
  private static final String CLEAN = "id,name,price\n1,Zoë Müller,1.50\n2,Bo,20.25\n";
  private static final String TABLE =
      "id INTEGER [1, 2]; name VARCHAR [Zoë Müller, Bo]; price DECIMAL(4, 2) [1.50, 20.25]";

  @TempDir Path folder;

  private FileData open(String text, String options) {
    return Tables.open(Tables.write(folder.resolve("t.csv"), text) + options);
  }

  private String show(String text) {
    return Tables.show(open(text, ""));
  }

  static Stream<Arguments> forms() {
    return Stream.of(
        arguments("clean", CLEAN),
        arguments("semicolons", CLEAN.replace(',', ';')),
        arguments("tabs", CLEAN.replace(',', '\t')),
        arguments("pipes", CLEAN.replace(',', '|')),
        arguments("spaces", "id name price\n1 \"Zoë Müller\" 1.50\n2 Bo 20.25\n"),
        arguments(
            "aligned",
            "id  name          price\n 1  \"Zoë Müller\"   1.50\n 2  Bo            20.25 \n"),
        arguments("CR LF", CLEAN.replace("\n", "\r\n")),
        arguments("CR", CLEAN.replace('\n', '\r')),
        arguments("CR CR LF", CLEAN.replace("\n", "\r\r\n")),
        arguments("no last line end", CLEAN.strip()),
        arguments("blank lines", "\n" + CLEAN.replace("\n", "\n  \n") + "\n\n"),
        arguments("rows of separators", CLEAN + ",,\n,,\n"),
        arguments("trailing separators", CLEAN.replace("\n", ",\n")),
        arguments(
            "trailing separators in rows", CLEAN.replace("0\n", "0,\n").replace("5\n", "5,\n")),
        arguments("trailing separator in header", CLEAN.replace("price", "price,")),
        arguments("all in quotes", CLEAN.replaceAll("[^,\n]+", "\"$0\"")),
        arguments("space after separator", CLEAN.replace(",", ", ")),
        arguments("space before quote", CLEAN.replace(",Bo", ", \"Bo\" ")),
        arguments("padded names", CLEAN.replace("id,name,price", " id ,name\u00a0,price ")),
        arguments("Excel's hint", "sep=:\n" + CLEAN.replace(',', ':')),
        arguments("comments", "# made today, by hand, quickly\n#\n" + CLEAN),
        arguments("decimal commas", CLEAN.replace(',', ';').replace('.', ',')));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("forms")
  void everyFormGivesTheCleanTableWithoutWarning(String form, String text) {
    FileData data = open(text, "");
    assertThat(Tables.show(data)).isEqualTo(TABLE);
    assertThat(data.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Orders\n",
        "Orders, March\n\n",
        "Orders,,\n,,\n",
        "Report\nExported by,Ann\nDate,2024-01-31\nRows,2\n\n",
        "Customer,,Money\n"
      })
  void titlesAreLeftOutWithAWarning(String title) {
    FileData data = open(title + CLEAN, "");
    assertThat(Tables.show(data)).isEqualTo(TABLE);
    assertThat(data.warnings()).singleElement().asString().contains("t.csv", "title", "skip");
    assertThat(data.options()).containsEntry("skip", String.valueOf(title.lines().count()));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-32LE,true",
    "UTF-16LE,false",
    "UTF-16BE,false",
    "windows-1252,false"
  })
  void encodingsAreDetectedAlsoWithinGzip(String encoding, boolean marked) throws IOException {
    byte[] bytes = ((marked ? "\ufeff" : "") + CLEAN).getBytes(encoding);
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(zipped)) {
      out.write(bytes);
    }
    for (byte[] content : List.of(bytes, zipped.toByteArray())) {
      FileData data = Tables.open(Tables.write(folder.resolve("t.csv"), content));
      assertThat(Tables.show(data)).isEqualTo(TABLE);
      assertThat(data.options().get("encoding")).isEqualToIgnoringCase(encoding);
    }
  }

  @Test
  void windows1252IsNoticedOnTheLastLine() throws IOException {
    String text = "id,name\n" + "1,plain\n".repeat(100_000) + "2,5 € für Zoë\n";
    FileData data =
        Tables.open(Tables.write(folder.resolve("t.csv"), text.getBytes("windows-1252")));
    assertThat(Tables.column(data, 1)).hasSize(100_001).endsWith("5 € für Zoë");
    assertThat(data.warnings()).singleElement().asString().contains("Windows-1252", "encoding");
  }

  @Test
  void aStrayByteInUtf8IsAnErrorAtItsLine() {
    byte[] bytes = (CLEAN + "3,X,1.00\n").getBytes(UTF_8);
    bytes[bytes.length - 7] = (byte) 0xfc;
    assertThatThrownBy(() -> Tables.open(Tables.write(folder.resolve("t.csv"), bytes)))
        .hasMessageContainingAll("t.csv, line 4", "not UTF-8", "encoding=");
  }

  @Test
  void aStraySurrogateInUtf16IsAnErrorAtItsLine() {
    byte[] bytes =
        ("\ufeffid,name\r\n" + "1,\uFFFD😀\r\n".repeat(20_000) + "2,X\r\n").getBytes(UTF_16LE);
    bytes[bytes.length - 5] = (byte) 0xdc;
    assertThatThrownBy(() -> Tables.open(Tables.write(folder.resolve("t.csv"), bytes)))
        .hasMessageContainingAll("t.csv, line 20002", "not UTF-16LE");
  }

  @Test
  void surrogatePairsSurviveEveryBufferBoundary() {
    byte[] bytes = ("\ufeffid,name\n" + "1,😀😀\n".repeat(20_000)).getBytes(UTF_16LE);
    assertThat(Tables.column(Tables.open(Tables.write(folder.resolve("t.csv"), bytes)), 1))
        .hasSize(20_000)
        .containsOnly("😀😀");
  }

  @Test
  void anEncodingCanBeNamed() throws IOException {
    Path file = Tables.write(folder.resolve("t.csv"), "id,name\n1,Нина\n".getBytes("windows-1251"));
    assertThat(Tables.column(Tables.open(file + "?encoding=windows-1251"), 1))
        .containsExactly("Нина");
  }

  @Test
  void quotesProtectSeparatorsLineBreaksAndQuotes() {
    assertThat(
            Tables.column(
                open(
                    "id,\"long\nname\"\n1,\"a,b\"\n2,\"x\r\ny\"\n3,\"5\"\" nail\"\n4,6\" nail\n",
                    ""),
                "long\nname"))
        .containsExactly("a,b", "x\r\ny", "5\" nail", "6\" nail");
  }

  @Test
  void spacesInAFewCellsAreTextUnlessTrimIsSet() {
    String text = "id,city\n1,Leith \n2,Ayr\n3,Oban\n";
    assertThat(Tables.column(open(text, ""), 1)).startsWith("Leith ");
    assertThat(Tables.column(open(text, "?trim=true"), 1)).startsWith("Leith");
  }

  @Test
  void repeatedAndEmptyNamesAreMadeUnique() {
    assertThat(Tables.names(open("a,A,,a_1,a\n1,2,3,4,5\n", "")))
        .containsExactly("a", "A_2", "column2", "a_1", "a_3");
  }

  @Test
  void aFirstRowOfValuesIsData() {
    assertThat(show("2B,410,\\N\nAA,24,7\n"))
        .isEqualTo(
            "column0 VARCHAR [2B, AA]; column1 INTEGER [410, 24]; column2 INTEGER [<null>, 7]");
    assertThat(show("1,5;2,5\n3,5;4,5\n"))
        .isEqualTo("column0 DECIMAL(2, 1) [1.5, 3.5]; column1 DECIMAL(2, 1) [2.5, 4.5]");
  }

  @Test
  void aDoubtfulHeaderComesWithAWarning() {
    assertThat(open("NaN,x\n1.5,y\n2.5,z\n", "").warnings())
        .singleElement()
        .asString()
        .contains("header=false");
  }

  @Test
  void yearsAndColumnNumbersCanBeNames() {
    assertThat(Tables.names(open("country,2020,2021\nPeru,1.5,2.5\n", "")))
        .containsExactly("country", "2020", "2021");
    assertThat(Tables.names(open(",0,1\n0,1.5,2.5\n1,3.5,4.5\n", "")))
        .containsExactly("column0", "0", "1");
  }

  @Test
  void aFileOfOneColumnIsNotSplit() {
    assertThat(show("city\nNew York\nSan Jose\n")).isEqualTo("city VARCHAR [New York, San Jose]");
    assertThat(show("full name\nAnn Lee\nBo Yu\n")).isEqualTo("full name VARCHAR [Ann Lee, Bo Yu]");
    assertThat(show("price\n1,5\n2,25\n")).isEqualTo("price DECIMAL(3, 2) [1.50, 2.25]");
    assertThat(show("2024-01-31 10:00\n2024-02-01 11:00\n"))
        .startsWith("column0 TIMESTAMP [2024-01-31T10:00,");
  }

  @Test
  void aHeaderAloneIsAnEmptyTable() {
    assertThat(show("a,b\n")).isEqualTo("a VARCHAR []; b VARCHAR []");
  }

  @Test
  void commentsAboveAnEdgeListAreNoHeader() {
    String table = "column0 INTEGER [1, 3]; column1 INTEGER [2, 4]";
    assertThat(show("# Graph\n# From\tTo\n1\t2\n3\t4\n")).isEqualTo(table);
    assertThat(show("# edges\n1 2\n# more\n3 4\n")).isEqualTo(table);
  }

  @Test
  void rowsAndHeadersThatStartWithAHashAreKept() {
    assertThat(show("code,n\n#fff,1\n# 2,2\n"))
        .isEqualTo("code VARCHAR [#fff, # 2]; n INTEGER [1, 2]");
    assertThat(show("#fff,1\n#000,2\n"))
        .isEqualTo("column0 VARCHAR [#fff, #000]; column1 INTEGER [1, 2]");
    assertThat(show("#fff,1\nred,2\n"))
        .isEqualTo("column0 VARCHAR [#fff, red]; column1 INTEGER [1, 2]");
    assertThat(show("#,name\n1,a\n")).isEqualTo("# INTEGER [1]; name VARCHAR [a]");
  }

  @Test
  void linesLeftOutAmongTheRowsAreReported() {
    FileData data = open("a,b\n1,2\n# note\n,\n3,4\n", "");
    assertThat(data.rowCount()).isEqualTo(2);
    assertThat(String.join("\n", data.warnings())).contains("comments=false", "empty=keep");
    assertThat(Tables.column(open("a\n1\n\n2\n", "?empty=keep"), 0))
        .containsExactly("1", "<null>", "2");
  }

  @Test
  void aTotalIsKeptWithAWarningUntilFooterIsSet() {
    String text = "item,n\nnail,1\nbolt,2\nTotal,3\n\n";
    assertThat(open(text, "").warnings()).singleElement().asString().contains("footer=1");
    assertThat(Tables.column(open(text, "?footer=1"), 1)).containsExactly("1", "2");
  }

  @Test
  void everyGuessAboutTheLayoutCanBeOverridden() {
    assertThat(
            Tables.show(
                open(
                    "junk\na~'b~c'\nd\n#e~f\n",
                    "?skip=1&separator=~&quote=single&header=false&names=x+y&ragged=true&comments=true")))
        .isEqualTo("x VARCHAR [a, d]; y VARCHAR [b~c, <null>]");
    assertThat(Tables.names(open("1,2\n3,4\n", "?header=true"))).containsExactly("1", "2");
    assertThat(Tables.column(open("a\n\"x,y\n", "?separator=none&quote=none"), 0))
        .containsExactly("\"x,y");
  }

  @Test
  void whatWasDetectedReadsTheFileAgainAsOptions() {
    String text = "Orders\n\n" + CLEAN.replace(',', ';').replace('.', ',');
    String options =
        open(text, "").options().entrySet().stream()
            .map(Object::toString)
            .collect(Collectors.joining("&"));
    assertThat(options).contains("separator=semicolon", "skip=2", "header=true", "decimal=comma");
    assertThat(Tables.show(open(text, "?" + options))).isEqualTo(TABLE);
  }

  static Stream<Arguments> malformed() {
    String rows = "a,b\n" + "1,\"x\ny\"\n".repeat(100_000);
    return Stream.of(
        arguments("a,b\n1,2\n3\n4,5\n", "line 3: expected 2 cells and found 1"),
        arguments("a,b\n1,2,3\n4,5,6\n", "line 2: expected 2 cells and found 3"),
        arguments("a,b\n1\n2\n3\n", "line 2: expected 2 cells"),
        arguments("1,2\n3,4,5\n6,7,8\n", "line 2: expected 2 cells"),
        arguments("1 2\n3 4\n5\n6 7\n", "line 3: expected 2 cells"),
        arguments("a,b\n1,\"x\n2,y\n", "line 2: cell 2 opens a quote"),
        arguments("a,b\n1,\"x\"y\n", "line 2: cell 2 opens a quote"),
        arguments(rows + "2,z,z\n" + rows + "3\n", "line 200002: expected 2 cells"),
        arguments("", "empty"),
        arguments("PK\3\4abc", "workbook"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("malformed")
  void aMalformedFileIsAnErrorThatNamesThePlace(String text, String message) {
    assertThatThrownBy(() -> open(text, ""))
        .isInstanceOf(HyperrectException.class)
        .hasMessageContainingAll("t.csv", message);
  }

  @Test
  void truncatedGzipIsAnError() throws IOException {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(zipped)) {
      out.write("1,2\n".repeat(500_000).getBytes(UTF_8));
    }
    Path file =
        Tables.write(
            folder.resolve("t.csv.gz"), Arrays.copyOf(zipped.toByteArray(), zipped.size() / 2));
    assertThatThrownBy(() -> Tables.open(file)).hasMessageContainingAll("t.csv.gz", "truncated");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "heder=true",
        "header=maybe",
        "skip=-1",
        "separator=ab",
        "encoding=klingon",
        "types=id:blob",
        "types=nobody:int"
      })
  void aBadOptionIsAnErrorThatNamesIt(String option) {
    assertThatThrownBy(() -> open(CLEAN, "?" + option))
        .hasMessageContainingAll("file option", option.substring(0, option.indexOf('=')));
  }
}
