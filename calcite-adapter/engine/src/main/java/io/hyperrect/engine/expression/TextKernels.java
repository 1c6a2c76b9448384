package io.hyperrect.engine.expression;

import com.google.common.collect.Lists;
import com.google.common.primitives.Bytes;
import io.hyperrect.engine.data.column.Cesu8;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.TextBuilder;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.fun.SqlTrimFunction;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Kernels for the functions on text. They work on the packed bytes, and make no strings. */
final class TextKernels {
  private static final byte[] NOTHING = {};

  /** A vector of rows holds few of so many texts twice. */
  private static final int LARGE_DICTIONARY = 1 << 15;

  private TextKernels() {}

  /** A number that is computed from the bytes of two texts. */
  @FunctionalInterface
  private interface Measure {
    int of(byte[] text, int from, int to, byte[] part, int start, int end);
  }

  /** The kernel of a call, if it has one. */
  static CallKernels.@Nullable Loop of(RexCall call) {
    List<RelDataType> types = RexUtil.types(call.getOperands());
    SqlOperator operator = call.getOperator();
    boolean onTexts = !types.isEmpty() && types.stream().allMatch(Comparison::isPlainText);
    if (operator.equals(SqlStdOperatorTable.SUBSTRING)
        && Comparison.isPlainText(types.get(0))
        && Util.skip(types).stream().allMatch(SqlTypeUtil::isIntType)) {
      return TextKernels::substring;
    } else if (operator.getName().equals("SPLIT_PART")
        && !(operator instanceof SqlUserDefinedFunction)
        && types.subList(0, 2).stream().allMatch(Comparison::isPlainText)
        && SqlTypeUtil.isIntType(types.get(2))) {
      return TextKernels::splitPart;
    } else if (call.isA(SqlKind.TRIM) && Comparison.isPlainText(types.get(2))) {
      return trim(call);
    } else if (CallKernels.isCast(call) && call.getType().getSqlTypeName() == SqlTypeName.VARCHAR) {
      int length = call.getType().getPrecision();
      return onTexts
          ? operands -> ifShort(TextColumn.of(operands.get(0)), length)
          : SqlTypeUtil.isIntType(types.get(0))
              ? operands -> ifShort(digits(operands.get(0)), length)
              : null;
    } else if (!onTexts || operator instanceof SqlUserDefinedFunction) {
      return null;
    }
    return switch (operator.getName()) {
      case "UPPER" -> operands -> changeCase(TextColumn.of(operands.get(0)), true);
      case "LOWER" -> operands -> changeCase(TextColumn.of(operands.get(0)), false);
      case "||" ->
          operator.equals(SqlStdOperatorTable.CONCAT)
              ? operands -> concat(operands, anyNull(operands))
              : null;
      case "CONCAT" ->
          call.isA(SqlKind.CONCAT_WITH_NULL) ? operands -> concat(operands, null) : null;
      case "CHAR_LENGTH" ->
          operands ->
              measure(
                  operands,
                  Encoding.INT,
                  (text, from, to, part, start, end) -> Cesu8.length(text, from, to));
      case "POSITION" ->
          operands -> measure(Lists.reverse(operands), Encoding.INT, TextKernels::position);
      case "STARTS_WITH" ->
          operands -> measure(operands, Encoding.BOOLEAN, TextKernels::startsWith);
      case "ENDS_WITH" -> operands -> measure(operands, Encoding.BOOLEAN, TextKernels::endsWith);
      default -> null;
    };
  }

  private static @Nullable Column substring(List<Column> operands) {
    TextColumn column = TextColumn.of(operands.get(0));
    long[] firsts = Numerics.unscaled(operands.get(1));
    long[] counts = operands.size() > 2 ? Numerics.unscaled(operands.get(2)) : null;
    if (!Numerics.within(firsts, Integer.MAX_VALUE / 2)
        || (counts != null && !Numerics.within(counts, Integer.MAX_VALUE / 2))) {
      return null;
    }
    boolean[] nulls = anyNull(operands);
    TextDictionary texts = column.dictionary();
    TextBuilder result = new TextBuilder();
    int[] codes = new int[column.size()];
    for (int row = 0; row < codes.length; row++) {
      if (nulls != null && nulls[row]) {
        continue;
      } else if (counts != null && counts[row] < 0) {
        return null;
      }
      int code = column.codes()[row];
      byte[] page = texts.page(code);
      int end = texts.end(code);
      int from = Cesu8.skip(page, texts.start(code), end, firsts[row] - 1);
      int to =
          counts == null
              ? end
              : Cesu8.skip(page, from, end, counts[row] + Math.min(0, firsts[row] - 1));
      codes[row] = result.add(page, from, to);
    }
    return result.column(codes);
  }

  /** Only for a separator of ASCII, and parts that are counted from the start. */
  private static @Nullable Column splitPart(List<Column> operands) {
    TextColumn column = TextColumn.of(operands.get(0));
    TextColumn separators = TextColumn.of(operands.get(1));
    long[] numbers = Numerics.unscaled(operands.get(2));
    boolean[] nulls = anyNull(operands);
    TextDictionary texts = column.dictionary();
    TextBuilder result = new TextBuilder();
    int[] codes = new int[column.size()];
    for (int row = 0; row < codes.length; row++) {
      if (nulls != null && nulls[row]) {
        continue;
      }
      byte[] separator = separators.dictionary().page(separators.codes()[row]);
      int start = separators.dictionary().start(separators.codes()[row]);
      int stop = separators.dictionary().end(separators.codes()[row]);
      if (numbers[row] < 1 || start == stop || !Cesu8.isAscii(separator, start, stop)) {
        return null;
      }
      byte[] page = texts.page(column.codes()[row]);
      int from = texts.start(column.codes()[row]);
      int end = texts.end(column.codes()[row]);
      int to = Cesu8.indexOf(page, from, end, separator, start, stop);
      for (long part = 1; part < numbers[row] && from < end; part++) {
        from = to < 0 ? end : to + stop - start;
        to = Cesu8.indexOf(page, from, end, separator, start, stop);
      }
      codes[row] = result.add(page, from, to < 0 ? end : to);
    }
    return result.column(codes);
  }

  /** A builder for results that recur about as seldom as a column's texts do. */
  private static TextBuilder builderLike(TextColumn column) {
    return column.dictionary().size() > LARGE_DICTIONARY
        ? TextBuilder.appending(false)
        : new TextBuilder();
  }

  /** Only for one character of ASCII. */
  private static CallKernels.@Nullable Loop trim(RexCall call) {
    String seek =
        call.getOperands().get(1) instanceof RexLiteral literal
            ? literal.getValueAs(String.class)
            : null;
    if (seek == null
        || !seek.matches("\\p{ASCII}")
        || !(((RexLiteral) call.getOperands().get(0)).getValue()
            instanceof SqlTrimFunction.Flag sides)) {
      return null;
    }
    byte unwanted = (byte) seek.charAt(0);
    return operands -> {
      TextColumn column = TextColumn.of(Util.last(operands));
      TextDictionary texts = column.dictionary();
      TextBuilder result = builderLike(column);
      int[] codes = column.codes().clone();
      for (int row = 0; row < codes.length; row++) {
        byte[] page = texts.page(codes[row]);
        int from = texts.start(codes[row]);
        int to = texts.end(codes[row]);
        while (sides.getLeft() > 0 && from < to && page[from] == unwanted) {
          from++;
        }
        while (sides.getRight() > 0 && from < to && page[to - 1] == unwanted) {
          to--;
        }
        codes[row] = codes[row] == TextEntries.NULL ? TextEntries.NULL : result.add(page, from, to);
      }
      return result.column(codes);
    };
  }

  private static Column changeCase(TextColumn column, boolean upper) {
    TextDictionary texts = column.dictionary();
    TextBuilder result = builderLike(column);
    int[] codes = column.codes().clone();

    byte[] buffer = NOTHING;
    for (int row = 0; row < codes.length; row++) {
      int code = codes[row];
      byte[] page = texts.page(code);
      int from = texts.start(code);
      int length = texts.end(code) - from;
      if (!Cesu8.isAscii(page, from, from + length)) {
        String text = texts.string(code);
        codes[row] =
            result.add(upper ? text.toUpperCase(Locale.ROOT) : text.toLowerCase(Locale.ROOT));
      } else if (code != TextEntries.NULL) {
        buffer = Bytes.ensureCapacity(buffer, length + Long.BYTES, length);
        Cesu8.changeCase(page, from, from + length, upper, buffer);
        codes[row] = result.add(buffer, 0, length);
      }
    }
    return result.column(codes);
  }

  /** Outside the rows that are NULL, a part that is NULL counts as empty. */
  private static Column concat(List<Column> operands, boolean @Nullable [] nulls) {
    TextColumn[] parts = operands.stream().map(TextColumn::of).toArray(TextColumn[]::new);
    TextBuilder result = new TextBuilder();
    int[] codes = new int[parts[0].size()];
    byte[] buffer = NOTHING;
    for (int row = 0; row < codes.length; row++) {
      if (nulls != null && nulls[row]) {
        continue;
      }
      int length = 0;
      for (TextColumn part : parts) {
        TextDictionary texts = part.dictionary();
        int code = part.codes()[row];
        int more = texts.length(code);
        buffer = Bytes.ensureCapacity(buffer, Math.addExact(length, more), more);
        System.arraycopy(texts.page(code), texts.start(code), buffer, length, more);
        length += more;
      }
      codes[row] = result.add(buffer, 0, length);
    }
    return result.column(codes);
  }

  private static TextColumn digits(Column integers) {
    long[] values = Numerics.unscaled(integers);
    TextBuilder result = new TextBuilder();
    int[] codes = new int[values.length];
    byte[] buffer = new byte[Numerics.LONG_DIGITS + 2];
    for (int row = 0; row < codes.length; row++) {
      int from = buffer.length;
      long rest = values[row];
      do {
        buffer[--from] = (byte) ('0' + Math.abs(rest % 10));
        rest /= 10;
      } while (rest != 0);
      if (values[row] < 0) {
        buffer[--from] = '-';
      }
      codes[row] =
          integers.isNull(row) ? TextEntries.NULL : result.add(buffer, from, buffer.length);
    }
    return result.column(codes);
  }

  /** The column, if a cast to so many characters cuts nothing off. */
  private static @Nullable Column ifShort(TextColumn column, int length) {
    for (int row = 0; length != RelDataType.PRECISION_NOT_SPECIFIED && row < column.size(); row++) {
      if (column.dictionary().length(column.codes()[row]) > length) {
        return null;
      }
    }
    return column;
  }

  /** Measures the first operand against the last. */
  private static Column measure(List<Column> operands, Encoding encoding, Measure measure) {
    TextColumn first = TextColumn.of(operands.get(0));
    TextColumn last = TextColumn.of(Util.last(operands));
    TextDictionary texts = first.dictionary();
    TextDictionary parts = last.dictionary();
    int[] values = new int[first.size()];
    for (int row = 0; row < values.length; row++) {
      int a = first.codes()[row];
      int b = last.codes()[row];
      values[row] =
          measure.of(
              texts.page(a),
              texts.start(a),
              texts.end(a),
              parts.page(b),
              parts.start(b),
              parts.end(b));
    }
    return new IntColumn(encoding, values, anyNull(operands));
  }

  private static int position(byte[] text, int from, int to, byte[] part, int start, int end) {
    int found = Cesu8.indexOf(text, from, to, part, start, end);
    return found < 0 ? 0 : Cesu8.length(text, from, found) + 1;
  }

  private static int startsWith(byte[] text, int from, int to, byte[] part, int start, int end) {
    return end - start <= to - from && Cesu8.equal(text, from, part, start, end - start) ? 1 : 0;
  }

  private static int endsWith(byte[] text, int from, int to, byte[] part, int start, int end) {
    return startsWith(text, Math.max(from, to - (end - start)), to, part, start, end);
  }

  private static boolean @Nullable [] anyNull(List<Column> columns) {
    boolean[] nulls = null;
    for (Column column : columns) {
      nulls = Arithmetic.eitherNull(nulls, column.nulls());
    }
    return nulls;
  }
}
