package io.hyperrect.architecture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Holds the Java API to what was released. {@link PublicApi} writes the released list. */
class ApiTest {
  private static final Pattern OUR_TYPE = Pattern.compile("io\\.hyperrect\\.[\\w.$]+");
  private static final List<Class<?>> TYPES = PublicApi.types();
  private static final Set<String> CURRENT = PublicApi.promises(TYPES);

  @Test
  void everyReleasedSignatureIsStillThere() throws IOException {
    assertThat(released().stream().filter(line -> !CURRENT.contains(line)))
        .as("released, and now gone or changed")
        .isEmpty();
  }

  @Test
  void noReleasedTypeAsksMoreOfItsSubclasses() throws IOException {
    List<String> released = released();
    Set<String> types = released.stream().map(ApiTest::owner).collect(Collectors.toSet());
    assertThat(
            CURRENT.stream()
                .filter(line -> line.contains(PublicApi.DEMAND) && types.contains(owner(line)))
                .filter(line -> !released.contains(line)))
        .as("abstract methods that were not released")
        .isEmpty();
  }

  @Test
  void signaturesMentionOnlyTypesOfTheApi() {
    Set<String> names = TYPES.stream().map(Class::getName).collect(Collectors.toSet());
    assertThat(
            CURRENT.stream()
                .filter(
                    line ->
                        !OUR_TYPE
                            .matcher(line)
                            .results()
                            .map(MatchResult::group)
                            .allMatch(names::contains)))
        .as("signatures that mention an internal type")
        .isEmpty();
  }

  private static List<String> released() throws IOException {
    List<String> lines = Resources.readLines(ApiTest.class.getResource("released-api.txt"), UTF_8);
    assertThat(lines).isNotEmpty();
    return lines;
  }

  private static String owner(String line) {
    return line.substring(0, line.indexOf(' '));
  }
}
