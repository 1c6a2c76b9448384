package io.hyperrect.driver.internal.parser;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class SqlScriptTest {
  @Property(seed = "1", tries = 300)
  void statementsComeBackWhateverTheirQuotesAndCommentsHold(
      @ForAll("statements") List<String> statements) {
    String script =
        statements.stream().collect(joining(" -- it's;\n;; /* \" */", "\n", "; // end"));
    assertThat(SqlScript.split(script))
        .map(span -> script.substring(span.start(), span.end()))
        .isEqualTo(statements);
  }

  @Provide
  Arbitrary<List<String>> statements() {
    Arbitrary<String> token =
        Arbitraries.of(
            "a",
            "'it''s;'",
            "\"x;--\"",
            "`;`",
            "'\\'",
            "E'\\';'",
            "1 /* ;' */ 2",
            "1 -- ;\n 2",
            "- -",
            "'/*'");
    return token
        .list()
        .ofMinSize(1)
        .ofMaxSize(5)
        .map(tokens -> String.join(" ", tokens))
        .list()
        .ofMaxSize(4);
  }

  @Test
  void aStatementKeepsItsLineAndColumn() {
    String script = "one;\ntwo; three";
    assertThat(SqlScript.split(script).get(2).inPlace(script)).isEqualTo("\n     three");
  }

  @Test
  void inputIsCompleteOnceItsLastStatementHasASemicolon() {
    assertThat(List.of("", "-- a", "SELECT (1;", "SELECT ';'; -- b", "/* c */"))
        .allMatch(SqlScript::isComplete);
    assertThat(List.of("SELECT 1", "SELECT 1; SELECT", "SELECT ';", "SELECT 1 -- ;", "/* ;"))
        .noneMatch(SqlScript::isComplete);
  }
}
