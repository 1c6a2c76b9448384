package io.hyperrect.architecture;

import com.tngtech.archunit.core.domain.JavaClass;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The Java API as lines of text. Each line is one thing that a user's program may rely on, so a
 * compatible change only adds lines. At a release, run this class with the released jar as its
 * argument, and save what it prints as {@code released-api.txt}.
 */
final class PublicApi {
  /** Marks the one kind of line that must not be added: what a user's subclass has to supply. */
  static final String DEMAND = " demands ";

  private static final Set<String> PACKAGES =
      Set.of(
          "io.hyperrect.driver", "io.hyperrect.model", "io.hyperrect.rel", "io.hyperrect.tiling");
  private static final List<Class<?>> THROWN = List.of(HyperrectException.class, ErrorCode.class);

  private PublicApi() {}

  public static void main(String[] arguments) throws IOException, ClassNotFoundException {
    URL[] jar = {Path.of(arguments[0]).toUri().toURL()};
    try (URLClassLoader released = new URLClassLoader(jar, ClassLoader.getPlatformClassLoader())) {
      List<Class<?>> types = new ArrayList<>();
      for (Class<?> type : types()) {
        types.add(released.loadClass(type.getName()));
      }
      promises(types).forEach(System.out::println);
    }
  }

  /** The public types of the API's packages, and those that they throw. */
  static List<Class<?>> types() {
    Stream<Class<?>> inPackages =
        LayersTest.PRODUCT.stream()
            .filter(type -> PACKAGES.contains(type.getPackageName()))
            .map(JavaClass::reflect);
    return Stream.concat(inPackages, THROWN.stream()).filter(PublicApi::isVisible).toList();
  }

  /** The lines for these types, each of which starts with its type's name. */
  static Set<String> promises(List<Class<?>> types) {
    Set<String> lines = new TreeSet<>();
    for (Class<?> type : types) {
      List<String> facts = new ArrayList<>();
      describeType(type, facts);
      for (Field field : type.getDeclaredFields()) {
        if (isVisible(field.getModifiers())) {
          facts.add(
              " has %s%s %s"
                  .formatted(
                      modifiers(field.getModifiers()),
                      field.getGenericType().getTypeName(),
                      field.getName()));
        }
      }
      Stream.of(type.getDeclaredConstructors(), type.getDeclaredMethods())
          .flatMap(Arrays::stream)
          .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
          .forEach(member -> describeMember(member, facts));
      facts.forEach(fact -> lines.add(type.getName() + fact));
    }
    return lines;
  }

  private static void describeType(Class<?> type, List<String> facts) {
    String kind =
        type.isInterface()
            ? "an interface"
            : type.isEnum() ? "an enum" : type.isRecord() ? "a record" : "a class";
    facts.add(" is " + kind + names(type.getTypeParameters(), " of "));
    if (!Modifier.isAbstract(type.getModifiers())) {
      facts.add(" is concrete");
    }
    if (isOpen(type)) {
      facts.add(" is open");
    }
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(parent -> !List.<Type>of(Object.class, Record.class).contains(parent))
        .forEach(parent -> facts.add(" extends " + parent.getTypeName()));
  }

  private static void describeMember(Executable member, List<String> facts) {
    int modifiers = member.getModifiers();
    String name =
        member instanceof Method method
            ? method.getGenericReturnType().getTypeName() + " " + method.getName()
            : "new";
    String signature =
        name
            + "("
            + names(member.getGenericParameterTypes(), "")
            + ")"
            + names(member.getGenericExceptionTypes(), " throws ");
    facts.add(" has " + modifiers(modifiers) + signature + (member.isVarArgs() ? " varargs" : ""));
    if (member instanceof Method
        && isOpen(member.getDeclaringClass())
        && !Modifier.isFinal(modifiers)
        && !Modifier.isStatic(modifiers)) {
      facts.add(" lets override " + signature);
      if (Modifier.isAbstract(modifiers)) {
        facts.add(DEMAND + signature);
      }
    }
  }

  private static boolean isOpen(Class<?> type) {
    return !Modifier.isFinal(type.getModifiers()) && !type.isSealed() && !type.isEnum();
  }

  private static boolean isVisible(Class<?> type) {
    return isVisible(type.getModifiers())
        && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static String modifiers(int all) {
    return Modifier.toString(all & (Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC)) + " ";
  }

  private static String names(Type[] types, String prefix) {
    return types.length == 0
        ? ""
        : Arrays.stream(types).map(Type::getTypeName).collect(Collectors.joining(", ", prefix, ""));
  }
}
