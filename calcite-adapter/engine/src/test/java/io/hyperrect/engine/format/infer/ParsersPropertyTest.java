package io.hyperrect.engine.format.infer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.FileOptions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.calcite.sql.type.SqlTypeName;

/** The byte-level parsers against the JDK's. */
class ParsersPropertyTest {
  private static Column parse(String text, SqlTypeName type) {
    ColumnFormat reading = ColumnFormat.candidates(FileOptions.NONE, ColumnType.of(type)).get(0);
    CellParser parser = reading.parser(1, false);
    assertThat(parser.parse(text.getBytes(UTF_8), 0, text.length(), 0)).as(text).isTrue();
    return parser.column();
  }

  private static String digits(Random random) {
    BigInteger unscaled = new BigInteger(1 + random.nextInt(70), random);
    return new BigDecimal(random.nextBoolean() ? unscaled : unscaled.negate(), random.nextInt(25))
        .toPlainString();
  }

  @Property(tries = 200, seed = "1")
  void doublesAreRoundedAsTheJdkRoundsThem(@ForAll long seed) {
    Random random = new Random(seed);
    for (int i = 0; i < 100; i++) {
      String text = digits(random) + (i % 3 == 0 ? "e" + (random.nextInt(60) - 30) : "");
      assertThat(parse(text, SqlTypeName.DOUBLE).get(0))
          .as(text)
          .isEqualTo(Double.parseDouble(text));
    }
  }

  @Property(tries = 100, seed = "4")
  void plainDigitsAgreeWithTheJdk(@ForAll long seed) {
    Random random = new Random(seed);
    for (int i = 0; i < 200; i++) {
      byte[] bytes = new byte[32];
      for (int at = 0; at < bytes.length; at++) {
        bytes[at] = (byte) (random.nextInt(30) == 0 ? random.nextInt() : '0' + random.nextInt(10));
      }
      int length = 1 + random.nextInt(18);
      String text = new String(bytes, 3, length, UTF_8);
      assertThat(Digits.parse(bytes, 3, 3 + length))
          .as(text)
          .isEqualTo(text.matches("[1-9][0-9]{0,15}") ? Long.parseLong(text) : -1);
    }
  }

  @Property(tries = 100, seed = "2")
  void aGuessedTypeLosesNoDigit(@ForAll long seed) {
    Random random = new Random(seed);
    for (int i = 0; i < 20; i++) {
      String text = digits(random);
      Object value = ColumnLoader.of("v", List.of(text, "0.5")).values(Map.of(0L, 2)).get(0);
      BigDecimal written = new BigDecimal(text);
      BigDecimal read =
          value instanceof Double number
              ? new BigDecimal(number)
              : new BigDecimal(value.toString());
      assertThat(read.subtract(written).abs().multiply(BigDecimal.valueOf(2)))
          .as(text)
          .isLessThanOrEqualTo(
              value instanceof Double ? written.stripTrailingZeros().ulp() : BigDecimal.ZERO);
    }
  }

  @Property(tries = 1000, seed = "3")
  void timestampsAgreeWithTheJdk(@ForAll long seed) {
    long micros = new Random(seed).nextLong(-62_135_000_000_000_000L, 253_402_000_000_000_000L);
    assertThat(
            parse(Instant.EPOCH.plus(micros, ChronoUnit.MICROS).toString(), SqlTypeName.TIMESTAMP)
                .get(0))
        .isEqualTo(micros);
  }
}
