package io.hyperrect.engine.function.scalar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.calcite.sql.type.SqlTypeFamily.BINARY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.sql.type.SqlTypeName;

/** PostgreSQL's functions between bytes and their spelling as text. */
final class EncodingFunctions {
  private static final int LINE = 76;

  private EncodingFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        TextFunctions.text("ENCODE", BINARY, CHARACTER)
            .body(a -> encode(bytes(a.value(0)), a.text(1))),
        ScalarFunction.named("DECODE", CHARACTER, CHARACTER)
            .returns(SqlTypeName.VARBINARY)
            .body(a -> new ByteString(decode(a.text(0), a.text(1)))));
  }

  private static byte[] bytes(Object value) {
    return ((ByteString) value).getBytes();
  }

  private static String encode(byte[] bytes, String form) {
    return isHex(form)
        ? HexFormat.of().formatHex(bytes)
        : Base64.getMimeEncoder(LINE, "\n".getBytes(UTF_8)).encodeToString(bytes);
  }

  private static byte[] decode(String text, String form) {
    String bare = CharMatcher.whitespace().removeFrom(text);
    try {
      return isHex(form) ? HexFormat.of().parseHex(bare) : Base64.getDecoder().decode(bare);
    } catch (IllegalArgumentException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "'%s' is not valid %s".formatted(Ascii.truncate(text, 80, "..."), form),
          e);
    }
  }

  private static boolean isHex(String form) {
    if (!form.equalsIgnoreCase("hex") && !form.equalsIgnoreCase("base64")) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "Bytes are spelled as 'hex' or 'base64', and not as '" + form + "'");
    }
    return form.equalsIgnoreCase("hex");
  }
}
