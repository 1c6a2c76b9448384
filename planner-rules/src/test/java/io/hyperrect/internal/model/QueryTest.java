package io.hyperrect.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.hyperrect.model.QueryShape;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueryTest {
  @Test
  void variablesAreNumberedByFirstAppearance() {
    Query query = Query.parse(" R(z, x) , S(x,x,größe_1) ");
    assertThat(query.variables()).containsExactly("z", "x", "größe_1");
    assertThat(query.shape().atoms()).containsExactly(List.of(0, 1), List.of(1, 2));
    assertThat(query).hasToString("R(z,x),S(x,größe_1)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          R(x,y        | 1   | expected ',' or ')' but found the end | 6
          R(x,),S(y)   | 1   | expected a variable but found ')'     | 5
          R(x)S(y)     | 1   | expected ',' or the end but found 'S' | 5
          R(x),        | 1   | expected an atom                      | 6
          R(1)         | 1   | expected a variable but found '1'     | 3
          R(x),S(y)    | 1   | no size for S(y)                      | 2
          R(x)         | 1,2 | more sizes than the query's 1 atom    | 3
          R(x),S(y)    | 1,-2 | the size of S(y) must be a number    | 3
          """)
  void anErrorPointsAtThePlace(String query, String sizes, String reason, int column) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Query.parse(query).withSizes(sizes))
        .withMessageContaining(reason)
        .withMessageContaining("at column " + column)
        .withMessageEndingWith("\n  " + " ".repeat(column - 1) + "^");
  }

  @Test
  void atomsAndDimensionsAreLimited() {
    assertThat(new QueryShape(1024, Collections.nCopies(256, List.of(0))).atoms()).hasSize(256);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new QueryShape(1, Collections.nCopies(257, List.of(0))))
        .withMessageContaining("the limit is 256");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new QueryShape(1025, List.of(List.of(0))))
        .withMessageContaining("the limit is 1024");
  }
}
