package io.hyperrect.engine.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonLinesTest {
  @TempDir Path folder;

  private FileData open(String text) {
    return Tables.open(Tables.write(folder.resolve("t.jsonl"), text.replace('\'', '"')));
  }

  @Test
  void keysAreColumnsInAnyOrderAndMayBeMissing() {
    assertThat(
            Tables.show(
                open(
                    "{'id':1,'p':1.5,'d':'2024-01-31'}\r\n\n"
                        + "{'ok':true,'p':null,'id':12345678901}")))
        .isEqualTo(
            "id BIGINT [1, 12345678901]; p DECIMAL(2, 1) [1.5, <null>]; d DATE [2024-01-31,"
                + " <null>]; ok BOOLEAN [<null>, true]");
  }

  @Test
  void stringsStayText() {
    assertThat(
            Tables.show(open("{'a':'12','b':'','c':'\\u00e9\\n'}\n{'a':'13','b':'null','c':7}\n")))
        .isEqualTo("a VARCHAR [12, 13]; b VARCHAR [, null]; c VARCHAR [é\n, 7]");
  }

  @Test
  void nestedValuesAreTheirJsonText() {
    assertThat(Tables.column(open("{'a': {'b': [1.10, 'x', null]}}\n{'a': []}"), 0))
        .containsExactly("{\"b\":[1.10,\"x\",null]}", "[]");
  }

  @Test
  void anArrayOfObjectsIsATableToo() {
    assertThat(Tables.show(open("[\n{'a': 1},\n{\n'a': 2\n}\n]"))).isEqualTo("a INTEGER [1, 2]");
  }

  @Test
  void aKeyThatFirstAppearsOnTheLastLineIsAColumn() {
    FileData data = open("{'a':1}\n".repeat(200_000) + "{'a':'x','A':2}\n");
    assertThat(Tables.names(data)).containsExactly("a", "A_1");
    assertThat(Tables.column(data, 0)).startsWith("1").endsWith("x");
    assertThat(Tables.column(data, 1)).hasSize(200_001).startsWith("<null>").endsWith("2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{'a':", "{'a' 1}", "7", "{'a':1,'a':2}", "{'a':1\n{'a':2}", "oops"})
  void aBadRecordIsAnErrorAtItsLine(String record) {
    assertThatThrownBy(() -> open("{'a':1}\n".repeat(100_000) + record))
        .hasMessageContaining("t.jsonl, line 100001:");
  }
}
