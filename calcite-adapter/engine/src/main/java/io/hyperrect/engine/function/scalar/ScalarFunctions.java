package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** All of hyperrect's own scalar functions, by name. */
public final class ScalarFunctions {
  private static final Map<String, ScalarFunction> BY_NAME =
      Stream.of(
              CodeCorrections.all(),
              GeneralFunctions.all(),
              JsonBuilders.all(),
              JsonFunctions.all(),
              EncodingFunctions.all(),
              ListFunctions.all(),
              ListText.all(),
              NestedAccess.all(),
              Quantifiers.all(),
              RegexFunctions.all(),
              SetFunctions.all(),
              TextFunctions.all(),
              TimeFunctions.all(),
              NumberFunctions.all())
          .flatMap(List::stream)
          .collect(Collectors.toUnmodifiableMap(ScalarFunction::getName, function -> function));

  private ScalarFunctions() {}

  /** By their names in upper case. A name that starts with $ is not for users. */
  public static Map<String, ScalarFunction> byName() {
    return BY_NAME;
  }

  public static ScalarFunction get(String name) {
    return requireNonNull(BY_NAME.get(name), name);
  }

  /** What generated code calls. */
  public static @Nullable Object call(String name, SqlTypeName type, @Nullable Object[] arguments) {
    return get(name).apply(new Arguments(arguments), type);
  }
}
