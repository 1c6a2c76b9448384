package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;

/** Functions on values of any type, on truth values and on bits. */
final class GeneralFunctions {
  private static final Set<String> TRUE = Set.of("t", "true", "y", "yes", "on", "1");
  private static final Set<String> FALSE = Set.of("f", "false", "n", "no", "off", "0");

  private GeneralFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        ScalarFunction.named("$BOOLEAN", SqlTypeFamily.CHARACTER)
            .returns(SqlTypeName.BOOLEAN)
            .body(
                a ->
                    truth(a.text(0))
                        .orElseThrow(
                            () ->
                                new HyperrectException(
                                    ErrorCode.INVALID_VALUE,
                                    "Invalid character for cast to BOOLEAN: '" + a.text(0) + "'"))),
        ScalarFunction.named("$TRY_BOOLEAN", SqlTypeFamily.CHARACTER)
            .returns(SqlTypeName.BOOLEAN)
            .nullable()
            .body(a -> truth(a.text(0)).orElse(null)),
        ScalarFunction.named("RIGHTSHIFT", SqlTypeFamily.INTEGER, SqlTypeFamily.INTEGER)
            .body(GeneralFunctions::shiftRight),
        ScalarFunction.named("NUM_NULLS", SqlTypeFamily.ANY)
            .repeating()
            .returns(SqlTypeName.INTEGER)
            .takesNull()
            .body(GeneralFunctions::nulls),
        ScalarFunction.named("NUM_NONNULLS", SqlTypeFamily.ANY)
            .repeating()
            .returns(SqlTypeName.INTEGER)
            .takesNull()
            .body(a -> a.count() - nulls(a)),
        ScalarFunction.named("GEN_RANDOM_UUID")
            .returns(SqlTypeName.VARCHAR)
            .asVolatile()
            .macro((builder, call) -> call),
        draw("$RANDOM_UUID").returns(SqlTypeName.VARCHAR).body(a -> UUID.randomUUID().toString()),
        draw("$RANDOM")
            .returns(SqlTypeName.DOUBLE)
            .body(a -> ThreadLocalRandom.current().nextDouble()),
        draw("$RANDOM_INTEGER").returns(SqlTypeName.INTEGER).body(GeneralFunctions::randomInteger),
        ScalarFunction.named("PG_TYPEOF", SqlTypeFamily.ANY)
            .returns(SqlTypeName.VARCHAR)
            .macro(
                (builder, call) ->
                    builder.makeLiteral(
                        call.getOperands().get(0).getType().toString(), call.getType(), true)));
  }

  static Optional<Boolean> truth(String text) {
    String word = text.strip().toLowerCase(Locale.ROOT);
    return TRUE.contains(word) || FALSE.contains(word)
        ? Optional.of(TRUE.contains(word))
        : Optional.empty();
  }

  private static long shiftRight(Arguments arguments) {
    long places = arguments.integer(1);
    if (places < 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "Cannot shift by " + places + " places");
    }
    return arguments.integer(0) >> Math.min(places, Long.SIZE - 1);
  }

  private static long nulls(Arguments arguments) {
    return IntStream.range(0, arguments.count()).filter(i -> arguments.orNull(i) == null).count();
  }

  /** Its last argument only tells it from the statement's other calls. */
  private static ScalarFunction.Builder draw(String name) {
    return ScalarFunction.named(name, SqlTypeFamily.NUMERIC).repeating().asVolatile();
  }

  private static int randomInteger(Arguments arguments) {
    long bound = arguments.integer(0);
    if (bound <= 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "RAND_INTEGER takes a positive bound, and not " + bound);
    }
    return ThreadLocalRandom.current().nextInt(Math.toIntExact(bound));
  }
}
