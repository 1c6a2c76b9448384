package io.hyperrect.engine.function.scalar;

import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.ARRAY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;
import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.key.ValueOrder;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's functions on arrays, and DuckDB's commonest on lists. Places count from 1. */
final class ListFunctions {
  private static final SqlReturnTypeInference LIST = call -> NestedAccess.listType(call, 0);
  private static final SqlReturnTypeInference ELEMENT = call -> Elements.type(call, 0);

  private ListFunctions() {}

  static List<ScalarFunction> all() {
    return Stream.of(sizes(), searches(), changes(), summaries()).flatMap(List::stream).toList();
  }

  private static List<ScalarFunction> sizes() {
    return List.of(
        size("ARRAY_LENGTH").optional(1).body(a -> bound(a, a.list(0).size())),
        size("ARRAY_UPPER").body(a -> bound(a, a.list(0).size())),
        size("ARRAY_LOWER").body(a -> bound(a, 1)),
        size("$SUBSCRIPTS")
            .returns(ReturnTypes.INTEGER.andThen(SqlTypeTransforms.TO_ARRAY))
            .body(a -> bound(a, 1) == null ? null : Util.range(1, a.list(0).size() + 1)),
        same("LIST_COUNT").returns(SqlTypeName.BIGINT).body(a -> values(a).count()),
        same("LIST_UNIQUE").returns(SqlTypeName.BIGINT).body(a -> distinct(a.list(0)).size()),
        ScalarFunction.named("LEN", ANY)
            .returns(SqlTypeName.INTEGER)
            .nullable()
            .macro(ListFunctions::len));
  }

  private static List<ScalarFunction> searches() {
    List<ScalarFunction> all = new ArrayList<>();
    for (String prefix : List.of("ARRAY_", "LIST_")) {
      all.add(
          search(prefix + "CONTAINS")
              .returns(SqlTypeName.BOOLEAN)
              .body(a -> contains(a.list(0), a.value(1))));
      all.add(
          search(prefix + "POSITION")
              .returns(SqlTypeName.INTEGER)
              .takesNull()
              .body(a -> a.orNull(0) == null ? null : Iterables.getFirst(places(a), null)));
      all.add(
          test(prefix + "HAS_ANY")
              .body(a -> a.list(1).stream().anyMatch(each -> contains(a.list(0), each))));
      all.add(
          test(prefix + "HAS_ALL")
              .body(
                  a ->
                      a.list(1).stream()
                          .allMatch(each -> each == null || contains(a.list(0), each))));
    }
    // PostgreSQL's @>, for which no list has a NULL.
    all.add(
        test("$HAS_ALL").body(a -> a.list(1).stream().allMatch(each -> contains(a.list(0), each))));
    all.add(
        search("ARRAY_POSITIONS")
            .returns(ReturnTypes.INTEGER.andThen(SqlTypeTransforms.TO_ARRAY))
            .takesNull()
            .body(a -> a.orNull(0) == null ? null : places(a)));
    all.add(
        search("ARRAY_REMOVE")
            .returns(LIST)
            .takesNull()
            .body(a -> a.orNull(0) == null ? null : without(a.list(0), a.orNull(1))));
    return all;
  }

  private static List<ScalarFunction> changes() {
    List<ScalarFunction> all = new ArrayList<>();
    for (String prefix : List.of("ARRAY_", "LIST_")) {
      all.add(joining(prefix + "APPEND", ARRAY, ANY).body(a -> join(a.orNull(0), one(a, 1))));
      all.add(joining(prefix + "PREPEND", ANY, ARRAY).body(a -> join(one(a, 0), a.orNull(1))));
      for (String name : List.of("CAT", "CONCAT")) {
        // Of two NULLs PostgreSQL's makes NULL, and DuckDB's others make an empty list.
        List<?> none = (prefix + name).equals("ARRAY_CAT") ? null : List.of();
        all.add(
            joining(prefix + name, ARRAY, ARRAY)
                .body(a -> join(a.orNull(0) == null ? none : a.orNull(0), a.orNull(1))));
      }
      all.add(same(prefix + "REVERSE").body(a -> new ArrayList<>(Lists.reverse(a.list(0)))));
      all.add(same(prefix + "SORT").body(a -> sorted(a.list(0).stream())));
      all.add(same(prefix + "DISTINCT").body(a -> distinct(a.list(0))));
      all.add(joining(prefix + "INTERSECT", ARRAY, ARRAY).body(ListFunctions::intersect));
      all.add(slicing(prefix + "SLICE").body(a -> slice(a.list(0), place(a, 1), place(a, 2))));
    }
    all.add(slicing("$SLICE").body(a -> slice(a.list(0), a.integer(1), a.integer(2))));
    all.add(
        joining("ARRAY_REPLACE", ARRAY, ANY, ANY)
            .body(a -> a.orNull(0) == null ? null : replace(a.list(0), a.orNull(1), a.orNull(2))));
    return all;
  }

  private static List<ScalarFunction> summaries() {
    return List.of(
        Elements.CAST,
        Elements.TRY_CAST,
        same("LIST_FIRST")
            .returns(ELEMENT)
            .nullable()
            .body(a -> Iterables.getFirst(a.list(0), null)),
        same("LIST_LAST").returns(ELEMENT).nullable().body(a -> Iterables.getLast(a.list(0), null)),
        same("LIST_MIN")
            .returns(ELEMENT)
            .nullable()
            .body(a -> values(a).min(ValueOrder::compare).orElse(null)),
        same("LIST_MAX")
            .returns(ELEMENT)
            .nullable()
            .body(a -> values(a).max(ValueOrder::compare).orElse(null)),
        same("LIST_SUM").returns(ListFunctions::sumType).nullable().body(ListFunctions::sum),
        same("LIST_AVG")
            .returns(
                call ->
                    call.getTypeFactory()
                        .getTypeSystem()
                        .deriveAvgAggType(call.getTypeFactory(), sumType(call)))
            .nullable()
            .body(ListFunctions::average),
        ScalarFunction.named("ARRAY_TO_STRING", ARRAY, CHARACTER, CHARACTER)
            .optional(1)
            .returns(SqlTypeName.VARCHAR)
            .takesNull()
            .expanding(ListText::onTexts)
            .body(ListFunctions::joinTexts));
  }

  private static ScalarFunction.Builder size(String name) {
    return ScalarFunction.named(name, ARRAY, INTEGER).returns(SqlTypeName.INTEGER).nullable();
  }

  private static ScalarFunction.Builder search(String name) {
    return ScalarFunction.named(name, ARRAY, ANY).expanding(Elements::comparable);
  }

  private static ScalarFunction.Builder test(String name) {
    return ScalarFunction.named(name, ARRAY, ARRAY)
        .returns(SqlTypeName.BOOLEAN)
        .expanding(Elements::comparable);
  }

  private static ScalarFunction.Builder slicing(String name) {
    return ScalarFunction.named(name, ARRAY, INTEGER, INTEGER).returns(LIST);
  }

  /** A place in the first argument. DuckDB's functions count a negative one from the end. */
  static long place(Arguments arguments, int index) {
    long place = arguments.integer(index);
    return place < 0 ? place + arguments.list(0).size() + 1 : place;
  }

  private static ScalarFunction.Builder same(String name) {
    return ScalarFunction.named(name, ARRAY).returns(LIST);
  }

  /** A function whose result has elements of all its arguments. */
  private static ScalarFunction.Builder joining(String name, SqlTypeFamily... arguments) {
    List<SqlTypeFamily> families = List.of(arguments);
    return ScalarFunction.named(name, arguments)
        .returns(call -> Elements.commonList(call, families))
        .takesNull()
        .expanding((builder, call) -> Elements.castToResult(builder, call, families));
  }

  /** DuckDB's: the length of a list, or else of a text. */
  private static RexNode len(RexBuilder builder, RexCall call) {
    RexNode value = call.getOperands().get(0);
    RelDataType type = value.getType();
    RexNode length =
        SqlTypeUtil.isCollection(type instanceof JsonTextType json ? json.content() : type)
            ? builder.makeCall(
                SqlStdOperatorTable.CARDINALITY, NestedAccess.asList(builder, value, null))
            : builder.makeCall(SqlStdOperatorTable.CHAR_LENGTH, Elements.asText(builder, value));
    return builder.ensureType(call.getType(), length, false);
  }

  /** With a dimension, which only PostgreSQL has, an empty list has no bounds. */
  private static @Nullable Integer bound(Arguments arguments, int bound) {
    if (arguments.count() == 1) {
      return bound;
    } else if (arguments.integer(1) > 1) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, "Not supported: a dimension of an array other than the first");
    }
    return arguments.integer(1) == 1 && !arguments.list(0).isEmpty() ? bound : null;
  }

  static boolean contains(List<?> list, @Nullable Object value) {
    for (int i = 0; value != null && i < list.size(); i++) {
      if (ValueOrder.compare(list.get(i), value) == 0) {
        return true;
      }
    }
    return false;
  }

  private static List<Integer> places(Arguments arguments) {
    List<?> list = arguments.list(0);
    return IntStream.rangeClosed(1, list.size())
        .filter(place -> ValueOrder.compare(list.get(place - 1), arguments.orNull(1)) == 0)
        .boxed()
        .toList();
  }

  private static List<?> without(List<?> list, @Nullable Object value) {
    return list.stream().filter(each -> ValueOrder.compare(each, value) != 0).toList();
  }

  private static List<?> replace(List<?> list, @Nullable Object old, @Nullable Object value) {
    return list.stream().map(each -> ValueOrder.compare(each, old) == 0 ? value : each).toList();
  }

  private static List<?> one(Arguments arguments, int index) {
    return Collections.singletonList(arguments.orNull(index));
  }

  private static @Nullable Object join(@Nullable Object first, @Nullable Object second) {
    if (first == null || second == null) {
      return first == null ? second : first;
    }
    return Stream.concat(((List<?>) first).stream(), ((List<?>) second).stream()).toList();
  }

  private static List<?> sorted(Stream<?> elements) {
    return elements.sorted(ValueOrder::compare).toList();
  }

  private static List<?> distinct(List<?> list) {
    Set<Object> seen = new TreeSet<>(ValueOrder::compare);
    return list.stream().filter(each -> each != null && seen.add(each)).toList();
  }

  private static @Nullable List<?> intersect(Arguments arguments) {
    return arguments.hasNull()
        ? null
        : distinct(arguments.list(0)).stream()
            .filter(each -> contains(arguments.list(1), each))
            .toList();
  }

  private static List<?> slice(List<?> list, long first, long last) {
    int from = Ints.constrainToRange(Ints.saturatedCast(first), 1, list.size() + 1) - 1;
    int to = Ints.constrainToRange(Ints.saturatedCast(last), from, list.size());
    return new ArrayList<>(list.subList(from, to));
  }

  private static Stream<?> values(Arguments arguments) {
    return arguments.list(0).stream().filter(Objects::nonNull);
  }

  private static RelDataType sumType(SqlOperatorBinding call) {
    RelDataType element = Elements.type(call, 0);
    RelDataTypeFactory types = call.getTypeFactory();
    if (!SqlTypeUtil.isNumeric(element)) {
      throw NestedAccess.invalid(call, "A list of numbers is needed, and not of " + element);
    }
    return types.getTypeSystem().deriveSumType(types, element);
  }

  private static @Nullable Number sum(Arguments arguments) {
    return values(arguments)
        .map(Number.class::cast)
        .map(
            each ->
                ValueOrder.isFloating(each) ? (Number) each.doubleValue() : Elements.decimal(each))
        .reduce(
            (a, b) ->
                a instanceof BigDecimal exact
                    ? exact.add((BigDecimal) b)
                    : (Number) (a.doubleValue() + b.doubleValue()))
        .orElse(null);
  }

  private static @Nullable Double average(Arguments arguments) {
    Number sum = sum(arguments);
    return sum == null ? null : sum.doubleValue() / (double) values(arguments).count();
  }

  private static @Nullable String joinTexts(Arguments arguments) {
    if (arguments.orNull(0) == null || arguments.orNull(1) == null) {
      return null;
    }
    Object forNull = arguments.count() > 2 ? arguments.orNull(2) : null;
    return ListText.flatten(arguments.list(0))
        .map(each -> each == null ? forNull : each)
        .filter(Objects::nonNull)
        .map(Object::toString)
        .collect(Collectors.joining(arguments.text(1)));
  }
}
