package io.hyperrect.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the path of a query to one direction through the packages. See docs/architecture.md. */
class LayersTest {
  private static final Pattern TESTS = Pattern.compile(".*/test(-classes)?/io/hyperrect/.*");
  static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(location -> !location.matches(TESTS))
          .importPackages("io.hyperrect");

  /** Each may use only those before it. */
  private static final List<String> LAYERS =
      List.of("model", "tiling", "rel", "engine", "driver", "remote", "shell");

  @ParameterizedTest
  @ValueSource(strings = {"model", "tiling", "rel", "engine", "driver"})
  void aLayerUsesNoLaterOne(String layer) {
    String[] later =
        LAYERS.stream()
            .skip(LAYERS.indexOf(layer) + 1L)
            .map(each -> "io.hyperrect." + each + "..")
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAPackage("io.hyperrect." + layer + "..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(later)
        .check(PRODUCT);
  }

  @ParameterizedTest
  @ValueSource(strings = {"engine", "driver", "remote", "shell"})
  void packagesFormNoCycle(String layer) {
    slices().matching("io.hyperrect." + layer + ".(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @ParameterizedTest(name = "{0} knows nothing of {1}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          model tiling      | org.apache.calcite..
          model tiling rel internal | java.nio.file.. java.net.. java.sql.. java.util.concurrent.locks..
          engine.operator.join engine.function engine.expression engine.data | io.hyperrect.engine.format..
          engine.operator engine.plan engine.function engine.expression engine.memory engine.data | io.hyperrect.engine.exchange.. io.hyperrect.engine.machine.. io.hyperrect.engine.schedule..
          engine.machine    | io.hyperrect.engine.operator.. io.hyperrect.engine.schedule..
          engine driver     | org.apache.ignite.. picocli.. sqlline..
          """)
  void aPartStaysFreeOfWhatItDoesNotNeed(String parts, String banned) {
    String[] packages =
        Arrays.stream(parts.split(" "))
            .map(each -> "io.hyperrect." + each + "..")
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAnyPackage(packages)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(banned.split(" "))
        .check(PRODUCT);
  }

  @Test
  void noTwoClassesHaveOneName() {
    assertThat(
            PRODUCT.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  @Test
  void thePlannerRulesStartNoThread() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "io.hyperrect.model..",
            "io.hyperrect.tiling..",
            "io.hyperrect.rel..",
            "io.hyperrect.internal..")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.lang\\.Thread|java\\.util\\.concurrent\\.(\\w*Executor\\w*|ForkJoin\\w*)")
        .check(PRODUCT);
  }
}
