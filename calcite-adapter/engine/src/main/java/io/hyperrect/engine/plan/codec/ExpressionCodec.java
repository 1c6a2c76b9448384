package io.hyperrect.engine.plan.codec;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.BoundType;
import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Range;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.codec.ValueCodec;
import io.hyperrect.engine.data.time.MicroTimestampString;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUnknownAs;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.DateString;
import org.apache.calcite.util.NlsString;
import org.apache.calcite.util.Sarg;
import org.apache.calcite.util.TimeString;
import org.apache.calcite.util.TimestampString;
import org.apache.calcite.util.TimestampWithTimeZoneString;
import org.jspecify.annotations.Nullable;

/**
 * Calcite's expressions as data. Its own {@code RelJson} will not do: that drops the types of most
 * calls and the character sets, finds operators by their ambiguous SQL names, and instantiates any
 * class that the text names.
 */
public final class ExpressionCodec extends RexBuilder {
  private static final Map<String, Function<String, Comparable<?>>> TEMPORALS =
      Map.of(
          DateString.class.getName(),
          DateString::new,
          TimeString.class.getName(),
          TimeString::new,
          TimestampString.class.getName(),
          TimestampString::new,
          MicroTimestampString.class.getName(),
          MicroTimestampString::new,
          MicroTimestampString.Zoned.class.getName(),
          MicroTimestampString.Zoned::new,
          TimestampWithTimeZoneString.class.getName(),
          TimestampWithTimeZoneString::new);

  /** Only a subclass of the builder can make a literal with a given value and type. */
  public ExpressionCodec(RelDataTypeFactory types) {
    super(types);
  }

  /** Whether the expression comes back from its binary form as it is. */
  boolean isPortable(RexNode expression) {
    try {
      FrameWriter out = new FrameWriter();
      write(expression, out);
      RexNode back = read(new FrameReader(out.finish()));
      return back.equals(expression) && back.getType().equals(expression.getType());
    } catch (RuntimeException e) {
      return false;
    }
  }

  public static void write(List<RexNode> expressions, FrameWriter out) {
    out.putCount(expressions.size());
    expressions.forEach(expression -> write(expression, out));
  }

  public List<RexNode> readList(FrameReader in) {
    return in.getList(() -> read(in));
  }

  private static void write(RexNode expression, FrameWriter out) {
    TypeCodec.write(expression.getType(), out);
    if (expression instanceof RexInputRef reference) {
      out.putByte('$').putInt(reference.getIndex());
    } else if (expression instanceof RexDynamicParam parameter) {
      out.putByte('?').putInt(parameter.getIndex());
    } else if (expression instanceof RexFieldAccess access) {
      write(access.getReferenceExpr(), out.putByte('.'));
      out.putInt(access.getField().getIndex());
    } else if (expression instanceof RexLiteral literal) {
      writeValue(literal.isNull() ? null : literal.getValueAs(Comparable.class), out.putByte('\''));
      out.putString(literal.getTypeName().name());
    } else if (expression.getClass() == RexCall.class) {
      Operators.write(((RexCall) expression).getOperator(), out.putByte('('));
      write(((RexCall) expression).getOperands(), out);
    } else {
      throw new Unportable(expression);
    }
  }

  private RexNode read(FrameReader in) {
    RelDataType type = TypeCodec.read(in, typeFactory);
    return switch (in.getByte()) {
      case '$' -> new RexInputRef(in.getInt(), type);
      case '?' -> makeDynamicParam(type, in.getInt());
      case '.' -> makeFieldAccess(read(in), in.getInt());
      case '\'' -> {
        Comparable<?> value = readValue(in);
        SqlTypeName name = SqlTypeName.valueOf(in.getString());
        yield makeLiteral(value, type, value == null ? SqlTypeName.NULL : name);
      }
      case '(' -> makeCall(type, Operators.read(in), readList(in));
      default -> throw FrameReader.corrupt("an expression is of no known kind");
    };
  }

  private static void writeValue(@Nullable Object value, FrameWriter out) {
    if (value instanceof NlsString text) {
      out.putByte('t')
          .putString(text.getValue())
          .putString(text.getCharsetName() == null ? "" : text.getCharsetName());
      out.putBoolean(text.getCollation() != null);
      if (text.getCollation() != null) {
        TypeCodec.writeCollation(text.getCollation(), out);
      }
    } else if (value instanceof Enum<?> symbol) {
      out.putByte('e').putString(symbol.getDeclaringClass().getName()).putString(symbol.name());
    } else if (value instanceof Sarg<?> search) {
      out.putByte('s').putString(search.nullAs.name()).putCount(search.rangeSet.asRanges().size());
      for (Range<?> range : search.rangeSet.asRanges()) {
        writeValue(range.hasLowerBound() ? range.lowerEndpoint() : null, out);
        out.putBoolean(range.hasLowerBound() && range.lowerBoundType() == BoundType.CLOSED);
        writeValue(range.hasUpperBound() ? range.upperEndpoint() : null, out);
        out.putBoolean(range.hasUpperBound() && range.upperBoundType() == BoundType.CLOSED);
      }
    } else if (value != null && TEMPORALS.containsKey(value.getClass().getName())) {
      out.putByte('d').putString(value.getClass().getName()).putString(value.toString());
    } else {
      ValueCodec.write(value, out.putByte('v'));
    }
  }

  private static @Nullable Comparable<?> readValue(FrameReader in) {
    return switch (in.getByte()) {
      case 't' -> {
        String text = in.getString();
        String charset = in.getString();
        yield new NlsString(
            text,
            charset.isEmpty() ? null : charset,
            in.getBoolean() ? TypeCodec.readCollation(in) : null);
      }
      case 'e' -> symbol(in.getString(), in.getString());
      case 's' -> readSearch(in);
      case 'd' -> requireNonNull(TEMPORALS.get(in.getString())).apply(in.getString());
      default -> (Comparable<?>) ValueCodec.read(in);
    };
  }

  private static <C extends Comparable<C>> Sarg<C> readSearch(FrameReader in) {
    RexUnknownAs nullAs = RexUnknownAs.valueOf(in.getString());
    List<Range<C>> ranges = in.getList(() -> ExpressionCodec.<C>readRange(in));
    return Sarg.of(nullAs, ImmutableRangeSet.copyOf(ranges));
  }

  @SuppressWarnings("unchecked") // The bounds are of any one class.
  private static <C extends Comparable<C>> Range<C> readRange(FrameReader in) {
    C lower = (C) readValue(in);
    BoundType lowerType = in.getBoolean() ? BoundType.CLOSED : BoundType.OPEN;
    C upper = (C) readValue(in);
    BoundType upperType = in.getBoolean() ? BoundType.CLOSED : BoundType.OPEN;
    if (lower == null) {
      return upper == null ? Range.all() : Range.upTo(upper, upperType);
    }
    return upper == null
        ? Range.downTo(lower, lowerType)
        : Range.range(lower, lowerType, upper, upperType);
  }

  /** A constant of one of Calcite's enums. No other class is initialised. */
  private static Enum<?> symbol(String type, String name) {
    try {
      Class<?> found = Class.forName(type, false, RexNode.class.getClassLoader());
      if (!type.startsWith("org.apache.calcite.") || !found.isEnum()) {
        throw new ClassNotFoundException(type);
      }
      return Arrays.stream(found.getEnumConstants())
          .map(constant -> (Enum<?>) constant)
          .filter(constant -> constant.name().equals(name))
          .findFirst()
          .orElseThrow();
    } catch (ClassNotFoundException e) {
      throw FrameReader.corrupt("it names the unknown symbol " + name);
    }
  }
}
