package io.hyperrect.driver.internal.time;

import com.google.common.collect.Sets;
import com.google.common.math.LongMath;
import io.hyperrect.engine.data.time.DatePart;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.function.scalar.TimeFunctions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.apache.calcite.sql2rel.SqlRexConvertlet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the meaning of a call on dates, times or intervals. The validator takes the type from the
 * same expression that the converter later builds, so the two cannot disagree.
 */
public final class TimeCalls {
  private static final Set<SqlKind> KINDS =
      Sets.union(
          SqlKind.BINARY_COMPARISON,
          EnumSet.of(
              SqlKind.PLUS,
              SqlKind.MINUS,
              SqlKind.TIMES,
              SqlKind.DIVIDE,
              SqlKind.MINUS_PREFIX,
              SqlKind.BETWEEN,
              SqlKind.CAST,
              SqlKind.SAFE_CAST,
              SqlKind.EXTRACT,
              SqlKind.FLOOR,
              SqlKind.CEIL,
              SqlKind.INTERVAL,
              SqlKind.TIMESTAMP_ADD,
              SqlKind.TIMESTAMP_DIFF));

  private final TimeSteps steps;
  private final TimeArithmetic arithmetic;
  private final TimeFields fields;
  private final SqlValidator validator;
  private final SqlCall call;

  private TimeCalls(RexBuilder builder, SqlValidator validator, SqlCall call) {
    this.steps = new TimeSteps(builder);
    this.arithmetic = new TimeArithmetic(steps);
    this.fields = new TimeFields(steps);
    this.validator = validator;
    this.call = call;
  }

  /** The type of an expression, or null if that is for Calcite to say. */
  public static @Nullable RelDataType type(
      SqlNode node, SqlValidatorScope scope, TimeRexBuilder builder) {
    SqlValidator validator = scope.getValidator();
    SqlNode expression =
        node instanceof SqlIdentifier name
                && name.isSimple()
                && name.getSimple().equalsIgnoreCase("CURRENT_TIMESTAMP")
            ? validator.makeNullaryCall(name)
            : node;

    RelDataType sum = expression instanceof SqlCall total ? TimeSums.type(total, scope) : null;
    if (sum != null) {
      return sum;
    }
    if (!(expression instanceof SqlCall call) || !mayConcern(call)) {
      return null;
    }
    TimeCalls calls = new TimeCalls(builder, validator, call);
    RexNode meaning = calls.sketch(value -> validator.deriveType(scope, value));
    if (meaning == null) {
      return null;
    }
    boolean nullable =
        calls.values().stream().anyMatch(value -> validator.deriveType(scope, value).isNullable())
            || meaning.getType().isNullable()
            || call.getKind() == SqlKind.SAFE_CAST;
    boolean neverNull =
        call.isA(EnumSet.of(SqlKind.IS_DISTINCT_FROM, SqlKind.IS_NOT_DISTINCT_FROM));
    return calls.steps.nullable(meaning.getType(), nullable && !neverNull);
  }

  /** Converts a call, or leaves it to the standard convertlet and mends what that makes. */
  public static RexNode convert(
      SqlRexContext context,
      SqlCall call,
      SqlRexConvertlet standard,
      BiConsumer<SqlCall, RexCall> listener) {

    TimeCalls calls = new TimeCalls(context.getRexBuilder(), context.getValidator(), call);
    RexNode meaning = null;
    if (mayConcern(call) && calls.sketch(value -> typeOf(value, context)) != null) {
      meaning = calls.meaning(calls.values().stream().map(context::convertExpression).toList());
    }
    if (meaning instanceof RexCall own) {
      listener.accept(call, own);
    }
    RexNode converted = meaning != null ? meaning : standard.convertCall(context, call);
    RexNode mended = meaning != null ? meaning : new MillisecondCalls(calls.steps).mend(converted);
    RelDataType declared = context.getValidator().getValidatedNodeTypeIfKnown(call);
    if (declared == null || (meaning == null && mended.equals(converted))) {
      return mended;
    }
    RelDataType type =
        calls.steps.nullable(declared, declared.isNullable() || mended.getType().isNullable());
    return type.equals(mended.getType())
        ? mended
        : context.getRexBuilder().makeAbstractCast(type, mended, false);
  }

  /** A call that a convertlet has made up was never validated. */
  private static RelDataType typeOf(SqlNode value, SqlRexContext context) {
    RelDataType known = context.getValidator().getValidatedNodeTypeIfKnown(value);
    return known != null ? known : context.convertExpression(value).getType();
  }

  /** The meaning for operands of which only the types and the texts are known. */
  private @Nullable RexNode sketch(Function<SqlNode, RelDataType> types) {
    List<RexNode> operands = new ArrayList<>();
    for (SqlNode value : values()) {
      operands.add(
          value instanceof SqlCharStringLiteral text
              ? steps.text(text.getValueAs(String.class))
              : new RexInputRef(operands.size(), types.apply(value)));
    }
    return concerns(RexUtil.types(operands)) ? meaning(operands) : null;
  }

  private static boolean mayConcern(SqlCall call) {
    return KINDS.contains(call.getKind())
        || call.getOperator() instanceof TimeFunction
        || call.getOperator().equals(SqlStdOperatorTable.CURRENT_TIMESTAMP);
  }

  /** The operands that are values, and not units or types. */
  private List<SqlNode> values() {
    return call.getOperandList().stream()
        .filter(
            operand ->
                !(operand instanceof SqlIntervalQualifier || operand instanceof SqlDataTypeSpec))
        .toList();
  }

  private boolean concerns(List<RelDataType> types) {
    return switch (call.getKind()) {
      case CAST, SAFE_CAST ->
          call.operandCount() == 2
              && call.operand(1) instanceof SqlDataTypeSpec
              && !SqlUtil.isNullLiteral(call.operand(0), false)
              && !(call.operand(0) instanceof SqlDynamicParam)
              && (TimeKind.of(target()).isTemporal()
                  || types.stream().map(TimeKind::of).anyMatch(TimeKind::isTemporal));
      case OTHER_FUNCTION, EXTRACT, INTERVAL -> true;
      case PLUS, MINUS, TIMES, DIVIDE, MINUS_PREFIX, FLOOR, CEIL, TIMESTAMP_ADD, TIMESTAMP_DIFF ->
          types.stream().map(TimeKind::of).anyMatch(TimeKind::isTemporal);
      default -> types.stream().map(TimeKind::of).anyMatch(TimeKind::isInterval);
    };
  }

  private RelDataType target() {
    return call.<SqlDataTypeSpec>operand(1).deriveType(validator);
  }

  private @Nullable RexNode meaning(List<RexNode> given) {
    List<RexNode> operands = given.stream().map(this::bareLiteral).toList();
    if (call.getOperator() instanceof TimeFunction function) {
      return new NamedTimeCalls(steps, operands).call(function.getName());
    }
    return switch (call.getKind()) {
      case OTHER_FUNCTION ->
          new NamedTimeCalls(steps, operands)
              .clock(call.getOperator(), steps.type(SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE));
      case CAST, SAFE_CAST -> cast(operands.get(0));
      case PLUS, MINUS, TIMES, DIVIDE ->
          call.operandCount() == 2 ? binary(operands.get(0), operands.get(1)) : null;
      case MINUS_PREFIX -> arithmetic.negate(operands.get(0));
      case EXTRACT -> unit(0).map(part -> extract(part, operands.get(0))).orElse(null);
      // Calcite's week starts on Sunday.
      case FLOOR ->
          step()
              .filter(
                  part ->
                      part != DatePart.WEEK
                          && part.months() <= 12
                          && TimeKind.of(operands.get(0)).isMoment())
              .filter(part -> part.months() + part.micros() > 0)
              .map(part -> fields.truncate(part, operands.get(0)))
              .orElse(null);
      case CEIL ->
          step()
              .filter(
                  part ->
                      TimeKind.of(operands.get(0)) == TimeKind.DATE
                          && part.micros() > 0
                          && part.micros() < Timestamps.DAY)
              .map(part -> operands.get(0))
              .orElse(null);
      case INTERVAL -> unit(1).map(part -> interval(operands.get(0), part)).orElse(null);
      case TIMESTAMP_ADD ->
          unit(0).map(part -> add(part, operands.get(0), operands.get(1))).orElse(null);
      case TIMESTAMP_DIFF ->
          unit(0).map(part -> difference(part, operands.get(0), operands.get(1))).orElse(null);
      default -> comparison(operands);
    };
  }

  private RexNode bareLiteral(RexNode operand) {
    return RexUtil.removeNullabilityCast(steps.builder().getTypeFactory(), operand)
            instanceof RexLiteral literal
        ? literal
        : operand;
  }

  private Optional<DatePart> unit(int index) {
    return unit(call, index);
  }

  /** The unit of FLOOR or CEIL. */
  private Optional<DatePart> step() {
    DatePart part = unit(1).orElse(null);
    if (part != null && part != DatePart.ISOYEAR && part.months() + part.micros() == 0) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY, "A time cannot be rounded to '" + part + "'");
    }
    return Optional.ofNullable(part);
  }

  static Optional<DatePart> unit(SqlCall call, int index) {
    if (index >= call.operandCount()
        || !(call.operand(index) instanceof SqlIntervalQualifier unit)) {
      return Optional.empty();
    }
    return DatePart.find(
        unit.timeFrameName != null ? unit.timeFrameName : unit.timeUnitRange.name());
  }

  private @Nullable RexNode extract(DatePart part, RexNode value) {
    RexNode field = fields.extract(part, value);
    if (field == null && TimeKind.of(value) == TimeKind.TIME) {
      throw new HyperrectException(ErrorCode.INVALID_QUERY, "A TIME has no field '" + part + "'");
    }
    return field;
  }

  /** Only a cast that a user wrote has a place, and only that rounds. */
  private @Nullable RexNode cast(RexNode value) {
    RelDataType type = target();
    RexNode cast = new TimeCasts(steps).cast(value, type, call.getKind() == SqlKind.SAFE_CAST);
    boolean written = call.operand(1).getParserPosition().getLineNum() > 0;
    RexNode time = cast == null && TimeKind.of(value) == TimeKind.of(type) ? value : cast;
    if (written && time != null && TimeKind.of(type) == TimeKind.TIME && type.getPrecision() < 3) {
      // Rounding could lead to 24:00.
      return steps.call(
          TimeFunctions.CUT_TIME,
          type,
          time,
          steps.number(LongMath.pow(10, 3 - type.getPrecision())));
    } else if (!written
        || TimeKind.of(type) != TimeKind.TIMESTAMP
        || type.getPrecision() >= Timestamps.PRECISION) {
      return cast;
    }

    return time == null
        ? null
        : steps.call(TimeFunctions.ROUND, type, time, steps.number(type.getPrecision()));
  }

  private @Nullable RexNode binary(RexNode left, RexNode right) {
    for (int i = 0; i < 2; i++) {
      if (call.operand(i) instanceof SqlLiteral literal
          && literal.getTypeName() == SqlTypeName.NULL) {
        return steps.builder().makeNullLiteral((i == 0 ? right : left).getType());
      }
    }
    return switch (call.getKind()) {
      case PLUS -> arithmetic.plus(left, right);
      case MINUS -> arithmetic.minus(left, right);
      case TIMES -> arithmetic.times(left, right);
      default -> arithmetic.divide(left, right);
    };
  }

  /** {@code INTERVAL n unit}, where the standard's interval would lose a part. */
  private @Nullable RexNode interval(RexNode count, DatePart unit) {
    boolean fits =
        TimeKind.of(count) != TimeKind.FRACTION
            && unit != DatePart.MICROSECOND
            && unit != DatePart.MILLISECOND
            && unit.months() <= 12;
    return fits
        ? null
        : arithmetic.times(steps.interval(IntervalScanner.interval("1 " + unit)), count);
  }

  /** TIMESTAMPADD, which Calcite computes in milliseconds. */
  private @Nullable RexNode add(DatePart unit, RexNode count, RexNode time) {
    boolean fine =
        unit == DatePart.MICROSECOND
            || (unit == DatePart.MILLISECOND && TimeKind.of(time) == TimeKind.DATE);
    if (!fine || !TimeKind.of(time).isMoment() || TimeKind.of(count) != TimeKind.INTEGER) {
      return null;
    }
    RexNode start = steps.asTimestamp(time);
    return steps.call(
        TimeFunctions.PLUS_MICROS,
        steps.type(start.getType().getSqlTypeName()),
        start,
        steps.times(count, unit.micros()));
  }

  /**
   * TIMESTAMPDIFF: the whole units that have passed. Calcite drops the fraction of a second, and
   * counts a month too many backwards.
   */
  private @Nullable RexNode difference(DatePart unit, RexNode start, RexNode end) {
    if (unit.micros() + unit.months() == 0
        || !TimeKind.of(start).isMoment()
        || !TimeKind.of(end).isMoment()) {
      return null;
    } else if (unit.months() > 0) {
      RexNode months =
          steps.count(
              TimeFunctions.WHOLE_MONTHS_BETWEEN, steps.asTimestamp(end), steps.asTimestamp(start));
      return steps.call(
          TimeFunctions.QUOTIENT,
          steps.type(SqlTypeName.INTEGER),
          months,
          steps.number(unit.months()));
    }
    RelDataType type =
        steps.type(unit.micros() < Timestamps.SECOND ? SqlTypeName.BIGINT : SqlTypeName.INTEGER);
    return steps.call(
        TimeFunctions.QUOTIENT,
        type,
        arithmetic.microsBetween(end, start),
        steps.number(unit.micros()));
  }

  /** Compares intervals of which one is PostgreSQL's, or that are of Calcite's two kinds. */
  private @Nullable RexNode comparison(List<RexNode> operands) {
    Set<TimeKind> kinds = operands.stream().map(TimeKind::of).collect(Collectors.toSet());
    boolean mixed =
        kinds.contains(TimeKind.INTERVAL)
            || kinds.containsAll(EnumSet.of(TimeKind.MONTHS, TimeKind.MILLIS));
    if (!mixed
        || !kinds.stream()
            .allMatch(
                kind -> kind.isInterval() || kind == TimeKind.TEXT || kind == TimeKind.NULL)) {
      return null;
    }
    List<RexNode> intervals = operands.stream().map(steps::asInterval).toList();
    if (!(call.getOperator() instanceof SqlBetweenOperator between)) {
      return steps.builder().makeCall(call.getOperator(), intervals);
    }
    RexNode inside = within(intervals.get(0), intervals.get(1), intervals.get(2));
    if (between.flag == SqlBetweenOperator.Flag.SYMMETRIC) {
      inside =
          steps
              .builder()
              .makeCall(
                  SqlStdOperatorTable.OR,
                  inside,
                  within(intervals.get(0), intervals.get(2), intervals.get(1)));
    }
    return between.isNegated() ? RexUtil.not(inside) : inside;
  }

  private RexNode within(RexNode value, RexNode least, RexNode greatest) {
    RexBuilder builder = steps.builder();
    return builder.makeCall(
        SqlStdOperatorTable.AND,
        builder.makeCall(SqlStdOperatorTable.GREATER_THAN_OR_EQUAL, value, least),
        builder.makeCall(SqlStdOperatorTable.LESS_THAN_OR_EQUAL, value, greatest));
  }
}
