package io.hyperrect.embedding;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.reflect.TypeToken;
import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.core.domain.AccessTarget;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.hyperrect.support.OldestCalcite;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Finds each use of a class or a member that the oldest supported Calcite lacks. */
class LinkageTest {
  /** What the grammar reaches only for syntax that the oldest Calcite cannot run. */
  private static final Pattern NEWER_SYNTAX =
      Pattern.compile(
          ".*\\.(U(TINY|SMALL|BIG)INT|UINTEGER|supportsUnsignedTypes|unsignedDisabled|BIT(AND|XOR)_OPERATOR|BIT_LEFT_SHIFT|COLON|selectByCannotWithOrderBy)\\b.* in \\(GeneratedParser.*");

  private final Map<String, Set<String>> members = new HashMap<>();

  @ParameterizedTest(name = "{1} link on the oldest Calcite of {0}")
  @CsvSource({"RULES, rel internal", "DRIVER, engine driver remote"})
  void everyReferenceResolves(OldestCalcite calcite, String packages) throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path entry : calcite.classPath()) {
      urls.add(entry.toUri().toURL());
    }
    Set<String> missing = new TreeSet<>();
    try (URLClassLoader loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      for (JavaClass user : classesOf(packages)) {
        try {
          check(user, loader, missing);
        } catch (ClassNotFoundException | LinkageError e) {
          missing.add(user.getSimpleName() + " needs " + e.getMessage());
        }
      }
    }
    assertThat(members).containsKey("org.apache.calcite.rel.RelNode");
    assertThat(missing).filteredOn(NEWER_SYNTAX.asMatchPredicate().negate()).isEmpty();
  }

  private static Iterable<JavaClass> classesOf(String packages) {
    return ArchConfiguration.withThreadLocalScope(
        configuration -> {
          configuration.setResolveMissingDependenciesFromClassPath(false);
          return new ClassFileImporter()
              .withImportOption(
                  location -> !location.toString().matches(".*/test(-classes)?/io/.*"))
              .importPackages(
                  Arrays.stream(packages.split(" ")).map(each -> "io.hyperrect." + each).toList());
        });
  }

  private void check(JavaClass user, ClassLoader loader, Set<String> missing)
      throws ClassNotFoundException {
    for (var access : user.getAccessesFromSelf()) {
      String owner = access.getTargetOwner().getName();
      if (owner.matches("(org\\.apache\\.calcite|io\\.hyperrect)\\..*")
          && !membersOf(Class.forName(owner, false, loader)).contains(key(access.getTarget()))) {
        missing.add(access.getTarget().getFullName() + " in " + access.getSourceCodeLocation());
      }
    }
    for (var dependency : user.getDirectDependenciesFromSelf()) {
      if (dependency.getTargetClass().getName().startsWith("org.apache.calcite.")) {
        Class.forName(dependency.getTargetClass().getName(), false, loader);
      }
    }
  }

  private static String key(AccessTarget target) {
    return target instanceof AccessTarget.CodeUnitAccessTarget code
        ? code.getRawReturnType().getName()
            + code.getName()
            + code.getRawParameterTypes().stream().map(JavaClass::getName).toList()
        : ((AccessTarget.FieldAccessTarget) target).getRawType().getName() + target.getName();
  }

  /** The members that a class declares or inherits, without Calcite's private ones. */
  private Set<String> membersOf(Class<?> type) {
    return members.computeIfAbsent(
        type.getName(),
        name -> {
          Set<String> keys = new HashSet<>();
          Set<Class<?>> owners = new HashSet<>(TypeToken.of(type).getTypes().rawTypes());
          owners.add(Object.class);
          for (Class<?> owner : owners) {
            int needed =
                owner.getName().startsWith("io.") ? 0 : Modifier.PUBLIC | Modifier.PROTECTED;
            Arrays.stream(owner.getDeclaredFields())
                .filter(field -> needed == 0 || (field.getModifiers() & needed) != 0)
                .forEach(field -> keys.add(field.getType().getName() + field.getName()));
            Arrays.stream(owner.getDeclaredMethods())
                .filter(method -> needed == 0 || (method.getModifiers() & needed) != 0)
                .forEach(
                    method ->
                        keys.add(
                            method.getReturnType().getName()
                                + method.getName()
                                + names(method.getParameterTypes())));
          }
          Arrays.stream(type.getDeclaredConstructors())
              .forEach(each -> keys.add("void<init>" + names(each.getParameterTypes())));
          return keys;
        });
  }

  private static List<String> names(Class<?>[] types) {
    return Arrays.stream(types).map(Class::getName).toList();
  }
}
