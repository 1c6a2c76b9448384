package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Streams;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.ValueTable;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.regex.Pattern;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Random expressions have the same values as kernels and as the code that Calcite generates, to the
 * last digit, and fail alike. For more, set the system property {@code kernels.expressions}.
 */
class KernelsTest {
  /**
   * For each kind of value its leaves, and then its calls. A capital letter is an operand's kind.
   */
  private static final Map<Character, List<String>> FORMS =
      Map.of(
          'I',
          List.of(
              "i;j;3;-2;id",
              "(I + I);(I * j);(I % nullif(I, 0));(I / 7);abs(I);char_length(T);position(T in T)"
                  + ";cast(D as integer);cast(F as bigint);cast(F as integer);floor(I);round(I)"
                  + ";coalesce(I, I);case when B then I else I end;greatest(I, I);(b % 1000)"
                  + ";(7 - I);(I * -3);(b * 4000000000);(b - 9000000000000000000)"),
          'D',
          List.of(
              "n;m;0.25;-12.5;cast(null as decimal(5, 1))",
              "(D + D);(D - I);(n * D);cast(D % 7 as decimal(30, 4))"
                  + ";cast(I % 0.3 as decimal(30, 4));cast(D % nullif(D, 0) as decimal(30, 4));round(D);round(D, 1)"
                  + ";round(D, 5);trunc(D, 1);floor(D);ceil(D);cast(D as decimal(18, 1))"
                  + ";cast(F as decimal(15, 2));cast(I as decimal(30, 3));case when B then D end"
                  + ";case when B then D when B then I else 0 end;coalesce(D, I);(- D);(m * m * m)"
                  + ";(1 - D);(D + 0.001);(n * (1 - m) + n * (1 - m) * 0.5)"),
          'F',
          List.of(
              "x;0.5e0;cast(n as double);(x / (j * 1e0) * 0e0)",
              "(F + D);(F * F);(F / F);(D / nullif(D, 0));round(F);round(F, 1);trunc(F, 2);floor(F)"
                  + ";ceil(F);sqrt(abs(F));ln(abs(F) + 1);exp(j);sin(F);cos(D);atan(I);cbrt(F)"
                  + ";radians(F);power(F, 2);case when B then F else I end;cast(D as double)"),
          'T',
          List.of(
              "s;u;digits;'a';'a😀b'",
              "(T || T);concat(T, T, I);upper(T);lower(T);substring(T from j);substring(T, j, abs(j + 2))"
                  + ";substring(T, 2, 3);trim(T);trim(leading 'a' from T);trim(trailing '-' from T)"
                  + ";split_part(T, 'a', abs(j) + 1);split_part(T, T, j);cast(I as varchar);cast(T as varchar(5));coalesce(T, T);case when B then T else T end"),
          'B',
          List.of(
              "(i > 0);(n is null);(s < u)",
              "(I < I);(D = D);(D >= I);(F > F);(F <= D);(T = T);(T > T);(B and B);(B or B);(not B)"
                  + ";(B is not true);(I is distinct from I);(T is not distinct from T);(I in (1, 2, 3, 5, 8))"
                  + ";(D between 0.5 and 40);(T like 'a%');(T like '%a_b%');(T not like '_%_ ');(T like '%_')"
                  + ";(T like '%!_%a' escape '!');(T like 'a_b');(T ilike '%Ж%');starts_with(T, T);ends_with(T, T)"
                  + ";(T in ('a', 'b', '', 'ab'));(cast(n as decimal(38, 15)) > D);case when B then B else B end"));

  @Test
  void kernelsAgreeWithGeneratedCode(@TempDir Path folder) throws IOException, SQLException {
    String url = new ValueTable(2, 300).write(folder);
    int count = Integer.getInteger("kernels.expressions", 120);
    try (Connection kernels = DriverManager.getConnection(url);
        Connection generated = DriverManager.getConnection(url + ";disable=vector-kernels")) {
      SoftAssertions.assertSoftly(
          all -> {
            for (int seed = 0; seed < count; seed++) {
              String expression = draw("IDFTB".charAt(seed % 5), 3, new Random(seed * 7919L));
              all.assertThat(difference(values(kernels, expression), values(generated, expression)))
                  .as("seed %d: %s", seed, expression)
                  .isEmpty();
            }
          });
    }
  }

  /** The days come in order at first, and then at random; one between them would be an error. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "EXTRACT(YEAR FROM d)",
        "date_trunc('week', d)",
        "date_diff('month', COALESCE(d, DATE '2000-01-01'), DATE '2024-01-01')",
        "make_date(2020, 1, (1 + 0 / (d - DATE '2023-01-02'))::INT)"
      })
  void aFunctionOfADateIsLookedUpByDay(String expression) throws SQLException {
    String create =
        """
        CREATE TABLE t AS SELECT i, DATE '2023-01-01'
          + NULLIF(2 * CASE WHEN i < 20000 THEN i / 100 ELSE i * 7919 % 400 END, 8)::INT AS d
        FROM generate_series(0, 40000) g(i)""";
    List<List<String>> answers = new ArrayList<>();
    for (String settings : List.of("", "disable=vector-kernels")) {
      try (Connection connection = Sql.connect(settings)) {
        Sql.execute(connection, create);
        answers.add(Sql.rows(connection, "SELECT " + expression + " FROM t ORDER BY i"));
      }
    }
    assertThat(answers.get(0)).hasSize(40_001).isEqualTo(answers.get(1));
  }

  private static String draw(char kind, int depth, Random random) {
    boolean leaf = depth == 0 || (depth < 3 && random.nextInt(3) == 0);
    String[] forms = FORMS.get(kind).get(leaf ? 0 : 1).split(";");
    return Pattern.compile("[IDFTB]")
        .matcher(forms[random.nextInt(forms.length)])
        .replaceAll(operand -> draw(operand.group().charAt(0), depth - 1, random));
  }

  /** Each row as text, or the error if a value is at fault. */
  private static List<String> values(Connection connection, String expression) {
    try {
      return Answers.of(connection, "SELECT id, " + expression + " FROM t ORDER BY id").stream()
          .map(Object::toString)
          .toList();
    } catch (SQLDataException e) {
      return List.of("SQLState " + e.getSQLState());
    } catch (SQLException e) {
      throw new AssertionError(expression, e);
    }
  }

  private static Optional<String> difference(List<String> actual, List<String> expected) {
    return Streams.zip(
            actual.stream(), expected.stream(), (a, b) -> a.equals(b) ? "" : a + " and not " + b)
        .filter(text -> !text.isEmpty())
        .findFirst();
  }
}
