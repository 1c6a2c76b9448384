package io.hyperrect.driver.internal.time;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import io.hyperrect.engine.data.time.MicroTimestampString;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.TimestampString;
import org.apache.calcite.util.TimestampWithTimeZoneString;
import org.jspecify.annotations.Nullable;

/**
 * Makes the literals, casts and comparisons of times. Calcite makes those anywhere, also long after
 * the SQL is converted, but always through its builder.
 */
public class TimeRexBuilder extends RexBuilder {
  private final TimeSteps steps = new TimeSteps(this);
  private final TimeCasts casts = new TimeCasts(steps);

  public TimeRexBuilder(RelDataTypeFactory types) {
    super(types);
  }

  @Override
  @SuppressWarnings("rawtypes") // As Calcite declares it.
  protected RexLiteral makeLiteral(@Nullable Comparable value, RelDataType type, SqlTypeName name) {
    if (value instanceof TimestampString time && !(time instanceof MicroTimestampString)) {
      return super.makeLiteral(new MicroTimestampString(time.toString()), type, name);
    } else if (value instanceof TimestampWithTimeZoneString time
        && !(time instanceof MicroTimestampString.Zoned)) {
      return super.makeLiteral(new MicroTimestampString.Zoned(time.toString()), type, name);
    }
    return super.makeLiteral(value, type, name);
  }

  @Override
  public RexNode makeLiteral(
      @Nullable Object value, RelDataType type, boolean allowCast, boolean trim) {
    Long micros =
        value instanceof MicroTimestampString time
            ? Long.valueOf(time.getMillisSinceEpoch())
            : value instanceof Long number ? number : null;
    if (micros == null || !Timestamps.isTimestamp(type)) {
      return super.makeLiteral(value, type, allowCast, trim);
    }
    Object text =
        type.getSqlTypeName() == SqlTypeName.TIMESTAMP_TZ
            ? new MicroTimestampString.Zoned(micros)
            : new MicroTimestampString(micros);
    return super.makeLiteral(text, type, allowCast, trim);
  }

  @Override
  public RexNode makeCast(
      SqlParserPos position,
      RelDataType type,
      RexNode value,
      boolean matchNullability,
      boolean safe,
      RexLiteral format) {
    RexNode own = format.isNull() && !RexUtil.isNull(value) ? casts.cast(value, type, safe) : null;
    if (own == null) {
      return super.makeCast(position, type, value, matchNullability, safe, format);
    }
    return own instanceof RexLiteral && !matchNullability ? own : withType(own, type);
  }

  @Override
  public RexNode makeAbstractCast(
      SqlParserPos position, RelDataType type, RexNode value, boolean safe) {
    RexNode own = casts.cast(value, type, safe);
    return own == null ? super.makeAbstractCast(position, type, value, safe) : withType(own, type);
  }

  @Override
  public RexNode makeAbstractCast(
      SqlParserPos position, RelDataType type, RexNode value, boolean safe, RexLiteral format) {
    return format.isNull()
        ? makeAbstractCast(position, type, value, safe)
        : super.makeAbstractCast(position, type, value, safe, format);
  }

  @Override
  public RexNode makeCall(
      SqlParserPos position, SqlOperator operator, List<? extends RexNode> operands) {
    RexNode sum = sum(operator, operands);
    return sum != null ? sum : super.makeCall(position, operator, comparable(operator, operands));
  }

  @Override
  public RexNode makeCall(
      SqlParserPos position, RelDataType type, SqlOperator operator, List<RexNode> operands) {
    RexNode sum = sum(operator, operands);
    if (sum == null) {
      return super.makeCall(
          position, type, operator, ImmutableList.copyOf(comparable(operator, operands)));
    }
    // Calcite takes a date plus hours for a date.
    return TimeKind.of(sum) == TimeKind.of(type) ? steps.cast(sum, type) : sum;
  }

  /** The microseconds of a TIME or of any interval. */
  public RexNode span(RexNode value) {
    return steps.span(value);
  }

  /** A date or a timestamp plus or minus an interval. */
  private @Nullable RexNode sum(SqlOperator operator, List<? extends RexNode> operands) {
    boolean plus = operator.getKind() == SqlKind.PLUS;
    return (plus || operator.getKind() == SqlKind.MINUS)
            && operator.getSyntax() == SqlSyntax.SPECIAL
            && TimeKind.of(operands.get(0)).isMoment()
            && TimeKind.of(operands.get(1)).isInterval()
        ? new TimeArithmetic(steps).shift(operands.get(0), operands.get(1), plus ? 1 : -1)
        : null;
  }

  /** The two differ at most in whether they are nullable. */
  private RexNode withType(RexNode node, RelDataType type) {
    if (node.getType().equals(type)) {
      return node;
    }
    return node instanceof RexCall call
        ? call.clone(type, call.getOperands())
        : super.makeAbstractCast(SqlParserPos.ZERO, type, node, false);
  }

  /** The operands of a comparison in one form, and columns bare wherever that means the same. */
  private List<? extends RexNode> comparable(
      SqlOperator operator, List<? extends RexNode> operands) {
    if (operands.size() != 2 || !operator.getKind().belongsTo(SqlKind.BINARY_COMPARISON)) {
      return operands;
    }
    RexNode left = operands.get(0);
    RexNode right = operands.get(1);
    if (TimeKind.of(left) == TimeKind.INTERVAL || TimeKind.of(right) == TimeKind.INTERVAL) {
      return spans(left, right);
    } else if (!TimeKind.of(left).isMoment()
        || !TimeKind.of(right).isMoment()
        || (TimeKind.of(left) == TimeKind.DATE && TimeKind.of(right) == TimeKind.DATE)) {
      return operands;
    }
    left = bare(steps.asTimestamp(left));
    right = bare(steps.asTimestamp(right));
    if (steps.constant(left) != null && steps.constant(right) == null) {
      return Lists.reverse(withConstant(right, left));
    }
    return withConstant(left, right);
  }

  private List<RexNode> withConstant(RexNode value, RexNode other) {
    if (TimeFunctions.START_OF_DAY.isCalledBy(value)
        && steps.constant(other) instanceof Long time
        && time % Timestamps.DAY == 0) {
      return List.of(TimeSteps.operand(value, 0), steps.cast(other, SqlTypeName.DATE));
    }
    return List.of(value, steps.cast(other, value.getType().getSqlTypeName()));
  }

  private static RexNode bare(RexNode time) {
    return TimeFunctions.RELABEL.isCalledBy(time)
            && TimeKind.of(TimeSteps.operand(time, 0)) == TimeKind.TIMESTAMP
        ? TimeSteps.operand(time, 0)
        : time;
  }

  /** {@code b - a < c} becomes {@code b < a + c}, in which a join can search for b. */
  private List<RexNode> spans(RexNode left, RexNode right) {
    RexNode difference = steps.span(left);
    RexNode limit = steps.span(right);
    if (TimeFunctions.MICROS_BETWEEN.isCalledBy(difference) && limit instanceof RexLiteral) {
      RexNode later = TimeSteps.operand(difference, 0);
      if (TimeKind.of(later) == TimeKind.TIMESTAMP) {
        return List.of(
            later,
            steps.call(
                TimeFunctions.PLUS_MICROS,
                later.getType(),
                TimeSteps.operand(difference, 1),
                limit));
      }
    }
    return List.of(difference, limit);
  }
}
