package io.hyperrect.driver.internal.lowering;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.aggregate.FrameSyntax;
import io.hyperrect.driver.internal.aggregate.WindowFunction;
import io.hyperrect.driver.internal.time.TimeRexBuilder;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.operator.window.WindowCall;
import io.hyperrect.engine.operator.window.WindowFrame;
import io.hyperrect.engine.operator.window.WindowKind;
import io.hyperrect.engine.operator.window.WindowOperator;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.rex.RexWindowBound;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Translates the functions of one {@link WindowOperator}, with their arguments and frames. */
final class WindowCalls {
  private final RexBuilder builder;
  private final RelDataTypeFactory types;
  private final FieldList fields;
  private final List<RexNode> derived = new ArrayList<>();
  private final List<WindowCall> calls = new ArrayList<>();
  private final List<RelDataType> rowTypes = new ArrayList<>();
  private int inputWidth;

  WindowCalls(RexBuilder builder, FieldList fields) {
    this.builder = builder;
    this.types = builder.getTypeFactory();
    this.fields = fields;
  }

  /** Adds to the input's fields all that a function reads, while their number is open. */
  void prepare(RexOver over) {
    operands(over).forEach(this::read);
    RexWindow window = over.getWindow();
    Stream.of(window.getLowerBound(), window.getUpperBound())
        .map(WindowCalls::offset)
        .filter(Objects::nonNull)
        .forEach(this::read);
  }

  /** Names the operator's input, which starts with the prepared fields. */
  void follow(RelDataType input) {
    inputWidth = input.getFieldCount();
    rowTypes.addAll(RelOptUtil.getFieldTypeList(input));
  }

  /** Adds a prepared function, and gives its value in the operator's result. */
  RexNode add(RexOver over, List<RelFieldCollation> order) {
    WindowFunction function = requireNonNull(WindowFunction.of(over));
    WindowKind kind = function.windowKind();
    List<Integer> operands = operands(over).stream().map(operand -> field(read(operand))).toList();
    WindowFrame frame = kind.readsFrame() ? frame(over.getWindow(), order) : WindowFrame.PARTITION;
    if (kind != WindowKind.AGGREGATE) {
      RelDataType type =
          kind.picksValue()
              ? over.getType()
              : types.createTypeWithNullability(
                  types.createSqlType(
                      kind == WindowKind.PERCENT_RANK || kind == WindowKind.CUME_DIST
                          ? SqlTypeName.DOUBLE
                          : SqlTypeName.BIGINT),
                  over.getType().isNullable());
      return cast(
          result(
              new WindowCall(kind, operands, function.ignoresNulls(), null, order.size(), frame),
              sqlType(type)),
          over.getType());
    }
    AggregateKind which = AggregateKind.of(function.function());
    if (which != AggregateKind.COUNT
        && which != AggregateKind.ARRAY_AGG
        && SqlTypeUtil.isNull(typeOf(operands.get(0)))) {
      return builder.makeNullLiteral(over.getType());
    }
    BiFunction<AggregateKind, RelDataType, RexNode> aggregate =
        (part, type) ->
            result(
                new WindowCall(
                    kind,
                    List.of(),
                    false,
                    aggregate(part, type, over, operands, frame),
                    order.size(),
                    frame),
                type);
    if (which != null) {
      return cast(aggregate.apply(which, sqlType(over.getType())), over.getType());
    }
    RelDataType sumType = types.getTypeSystem().deriveSumType(types, typeOf(operands.get(0)));
    RexNode sum =
        aggregate.apply(AggregateKind.SUM, types.createTypeWithNullability(sumType, true));
    RexNode count = aggregate.apply(AggregateKind.COUNT, types.createSqlType(SqlTypeName.BIGINT));
    return cast(
        builder.makeCall(SqlStdOperatorTable.DIVIDE, cast(sum, over.getType()), count),
        over.getType());
  }

  List<RexNode> derived() {
    return List.copyOf(derived);
  }

  List<WindowCall> calls() {
    return List.copyOf(calls);
  }

  RelDataType rowType() {
    return builder
        .getTypeFactory()
        .createStructType(
            rowTypes, IntStream.range(0, rowTypes.size()).mapToObj(field -> "$" + field).toList());
  }

  private RexNode result(WindowCall call, RelDataType type) {
    if (!calls.contains(call)) {
      calls.add(call);
      rowTypes.add(type);
    }
    int field = inputWidth + calls.indexOf(call);
    return new RexInputRef(field, rowTypes.get(field));
  }

  private AggregateCall aggregate(
      AggregateKind kind,
      RelDataType type,
      RexOver over,
      List<Integer> operands,
      WindowFrame frame) {
    WindowFunction function = requireNonNull(WindowFunction.of(over));
    Map<Integer, RelFieldCollation> order = new LinkedHashMap<>();
    function.order().stream()
        .map(key -> key.withFieldIndex(operands.get(key.getFieldIndex())))
        .forEach(key -> order.putIfAbsent(key.getFieldIndex(), key));
    AggregateCall call =
        AggregateCalls.create(
                kind,
                operands.subList(0, function.argumentCount()),
                function.isFiltered() ? Util.last(operands) : -1,
                type)
            .withDistinct(over.isDistinct() && !kind.ignoresDuplicates())
            .withCollation(RelCollations.of(List.copyOf(order.values())));
    List<RexNode> all =
        IntStream.range(0, inputWidth + derived.size())
            .<RexNode>mapToObj(field -> new RexInputRef(field, typeOf(field)))
            .toList();
    if (!AggregateCalls.supportsSorted(call, RexUtil.createStructType(types, all))) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "%s over a window cannot take %s"
              .formatted(
                  function.function().getName(), operands.stream().map(this::typeOf).toList()));
    } else if (kind.isQuantile()
        && kind != AggregateKind.MEDIAN
        && !frame.equals(WindowFrame.PARTITION)
        && !(RexUtil.isConstant(over.getOperands().get(1))
            && !SqlTypeUtil.isArray(typeOf(operands.get(1))))) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, "A percentile over a window's frame must be a constant number");
    }
    return call;
  }

  /** A function's operands, in the types that the engine takes. */
  private List<RexNode> operands(RexOver over) {
    WindowFunction function = requireNonNull(WindowFunction.of(over));
    List<RexNode> operands = new ArrayList<>(over.getOperands());
    operands.replaceAll(fields::inSqlType);
    WindowKind kind = function.windowKind();
    if ((kind == WindowKind.LAG || kind == WindowKind.LEAD) && operands.size() == 1) {
      operands.add(builder.makeBigintLiteral(BigDecimal.ONE));
    }
    for (int i = 0; i < operands.size() && kind != WindowKind.AGGREGATE; i++) {
      operands.set(
          i,
          kind.picksValue() && i != 1
              ? cast(operands.get(i), sqlType(over.getType()))
              : cast(operands.get(i), SqlTypeName.BIGINT));
    }
    if (kind == WindowKind.AGGREGATE && !operands.isEmpty()) {
      operands.set(
          0,
          AggregateLowering.firstArgument(
              builder, AggregateKind.of(function.function()), operands.get(0), over.getType()));
    }
    return operands;
  }

  private WindowFrame frame(RexWindow window, List<RelFieldCollation> order) {
    List<RexWindowBound> bounds = List.of(window.getLowerBound(), window.getUpperBound());
    WindowFrame.Exclusion exclusion =
        switch (window.getExclude()) {
          case EXCLUDE_NO_OTHER -> WindowFrame.Exclusion.NO_OTHERS;
          case EXCLUDE_CURRENT_ROW -> WindowFrame.Exclusion.CURRENT_ROW;
          case EXCLUDE_GROUP -> WindowFrame.Exclusion.GROUP;
          case EXCLUDE_TIES -> WindowFrame.Exclusion.TIES;
        };
    WindowFrame.Unit unit;
    if (bounds.stream().anyMatch(bound -> isInGroups(bound.getOffset()))) {
      unit = WindowFrame.Unit.GROUPS;
    } else {
      unit =
          window.isRows() || bounds.stream().allMatch(RexWindowBound::isUnbounded)
              ? WindowFrame.Unit.ROWS
              : WindowFrame.Unit.RANGE;
    }
    RexNode key = null;
    if (unit == WindowFrame.Unit.RANGE
        && bounds.stream().anyMatch(bound -> bound.getOffset() != null)) {
      key = fields.reference(order.get(0).getFieldIndex());
      // Hours are added to a date as to its midnight, and to a time without wrapping around.
      if (SqlTypeUtil.isDate(key.getType())) {
        key = cast(key, SqlTypeName.TIMESTAMP);
      } else if (isSpan(key)) {
        key = ((TimeRexBuilder) builder).span(key);
      }
    }
    boolean descending = key != null && order.get(0).direction.isDescending();
    return new WindowFrame(
        unit,
        bound(bounds.get(0), key, descending),
        bound(bounds.get(1), key, descending),
        exclusion,
        key == null ? WindowFrame.NO_FIELD : field(key));
  }

  private WindowFrame.Bound bound(RexWindowBound bound, @Nullable RexNode key, boolean descending) {
    RexNode offset = offset(bound);
    if (offset == null) {
      return bound.isCurrentRow() ? WindowFrame.Bound.CURRENT : WindowFrame.Bound.UNBOUNDED;
    }
    RexNode value =
        key == null
            ? cast(read(offset), SqlTypeName.BIGINT)
            : shift(key, read(offset), bound.isPreceding() == descending);
    return new WindowFrame.Bound(
        bound.isPreceding() ? WindowFrame.Side.PRECEDING : WindowFrame.Side.FOLLOWING,
        field(value));
  }

  /** The key plus or minus an offset, in a type that is wide enough. */
  private RexNode shift(RexNode key, RexNode offset, boolean up) {
    if (SqlTypeUtil.isDatetime(key.getType())) {
      RelDataType type = types.createTypeWithNullability(key.getType(), true);
      return builder.makeCall(
          type,
          up ? SqlStdOperatorTable.DATETIME_PLUS : SqlStdOperatorTable.MINUS_DATE,
          List.of(key, offset));
    }
    List<RexNode> both =
        List.of(key, isSpan(offset) ? ((TimeRexBuilder) builder).span(offset) : offset);
    UnaryOperator<RexNode> widen = UnaryOperator.identity();
    if (both.stream().anyMatch(each -> SqlTypeUtil.isApproximateNumeric(each.getType()))) {
      widen = each -> cast(each, SqlTypeName.DOUBLE);
    } else if (both.stream()
        .allMatch(
            each ->
                SqlTypeUtil.isIntType(each.getType())
                    && each.getType().getSqlTypeName() != SqlTypeName.BIGINT)) {
      widen = each -> cast(each, SqlTypeName.BIGINT);
    } else if (SqlTypeUtil.isNumeric(key.getType())) {
      widen =
          each ->
              cast(
                  each,
                  types.createTypeWithNullability(
                      types.decimalOf(each.getType()), each.getType().isNullable()));
    }
    return builder.makeCall(
        up ? SqlStdOperatorTable.PLUS : SqlStdOperatorTable.MINUS,
        both.stream().map(widen).toList());
  }

  private static boolean isSpan(RexNode value) {
    RelDataType type = value.getType();
    return type.getSqlTypeName() == SqlTypeName.TIME
        || SqlTypeUtil.isInterval(type)
        || type instanceof IntervalType;
  }

  private static @Nullable RexNode offset(RexWindowBound bound) {
    RexNode offset = bound.getOffset();
    return isInGroups(offset) ? ((RexCall) requireNonNull(offset)).getOperands().get(0) : offset;
  }

  private static boolean isInGroups(@Nullable RexNode offset) {
    return offset instanceof RexCall call && call.getOperator().equals(FrameSyntax.GROUPS);
  }

  /** An expression on the original input as one on the operator's. A constant needs no field. */
  private RexNode read(RexNode expression) {
    RexNode bare = RexUtil.removeCast(expression);
    return bare instanceof RexLiteral || bare instanceof RexDynamicParam
        ? expression
        : fields.reference(fields.indexOfValue(expression));
  }

  /** The field, of the input or derived, that has an expression on the operator's input. */
  private int field(RexNode expression) {
    if (expression instanceof RexInputRef reference) {
      return reference.getIndex();
    } else if (!derived.contains(expression)) {
      derived.add(expression);
    }
    return inputWidth + derived.indexOf(expression);
  }

  private RelDataType typeOf(int field) {
    return field < inputWidth ? rowTypes.get(field) : derived.get(field - inputWidth).getType();
  }

  private RelDataType sqlType(RelDataType type) {
    return fields.inSqlType(new RexInputRef(0, type)).getType();
  }

  private RexNode cast(RexNode value, SqlTypeName name) {
    return cast(
        value,
        types.createTypeWithNullability(types.createSqlType(name), value.getType().isNullable()));
  }

  private RexNode cast(RexNode value, RelDataType type) {
    return value.getType().equals(type) ? value : builder.makeCast(type, value, true, false);
  }
}
