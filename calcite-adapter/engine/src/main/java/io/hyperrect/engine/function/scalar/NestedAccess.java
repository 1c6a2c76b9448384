package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.ARRAY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;
import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.type.JsonTextType;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidatorException;
import org.jspecify.annotations.Nullable;

/**
 * The calls that stand for {@code a.b}, {@code a[i]} and a list's place, whether the value is a
 * row, an array or {@link JsonTextType JSON text}. Text is opened one level at a time: a part that
 * is itself nested is JSON text again.
 */
public final class NestedAccess {
  /** {@code a.b}, with the name as a literal. */
  public static final ScalarFunction MEMBER =
      ScalarFunction.named("$MEMBER", ANY, CHARACTER)
          .returns(NestedAccess::memberType)
          .macro(NestedAccess::member);

  /** {@code a[i]}. */
  public static final ScalarFunction SUBSCRIPT =
      ScalarFunction.named("$SUBSCRIPT", ANY, ANY)
          .returns(NestedAccess::subscriptType)
          .nullable()
          .macro((builder, call) -> subscript(builder, call, false));

  /** {@code list_extract(a, i)}, which counts a negative place from the end. */
  public static final ScalarFunction EXTRACT =
      ScalarFunction.named("$EXTRACT", ANY, ANY)
          .returns(NestedAccess::subscriptType)
          .nullable()
          .macro((builder, call) -> subscript(builder, call, true));

  /** The list that a text spells, and any other value itself. */
  public static final ScalarFunction AS_LIST =
      ScalarFunction.named("$AS_LIST", ANY)
          .returns(call -> listType(call, 0))
          .macro((builder, call) -> asList(builder, call.getOperands().get(0), null));

  private static final ScalarFunction JSON_MEMBER =
      ScalarFunction.named("$JSON_MEMBER", CHARACTER, CHARACTER, CHARACTER)
          .nullable()
          .kernel(NestedAccess::members)
          .body(NestedAccess::jsonMember);

  private static final ScalarFunction JSON_LIST =
      ScalarFunction.named("$JSON_LIST", CHARACTER, CHARACTER)
          .nullable()
          .kernel(NestedAccess::lists)
          .body(a -> a.text(0).startsWith("[") ? textList(a) : null);

  private static final ScalarFunction TEXT_LIST =
      ScalarFunction.named("$TEXT_LIST", CHARACTER, CHARACTER)
          .kernel(NestedAccess::lists)
          .body(NestedAccess::textList);

  private static final ScalarFunction ELEMENT =
      ScalarFunction.named("$ELEMENT", ARRAY, INTEGER)
          .nullable()
          .body(a -> element(a.list(0), a.integer(1)));

  private static final ScalarFunction SIGNED_ELEMENT =
      ScalarFunction.named("$SIGNED_ELEMENT", ARRAY, INTEGER)
          .nullable()
          .body(a -> element(a.list(0), ListFunctions.place(a, 1)));

  private static final Pattern ARRAY_ITEM =
      Pattern.compile("\\s*+(?:\"((?:[^\"\\\\]|\\\\.)*+)\"\\s*|([^,{}\"\\\\]+))(,|}$)");

  private NestedAccess() {}

  static List<ScalarFunction> all() {
    return List.of(
        MEMBER,
        SUBSCRIPT,
        EXTRACT,
        AS_LIST,
        JSON_MEMBER,
        JSON_LIST,
        TEXT_LIST,
        ELEMENT,
        SIGNED_ELEMENT);
  }

  /** The type that an argument has as a list. */
  static RelDataType listType(SqlOperatorBinding call, int argument) {
    RelDataType type = call.getOperandType(argument);
    if (isObject(type)) {
      throw invalid(call, "A list is needed here, and this is an object");
    }
    return listType(type, call.getTypeFactory(), null);
  }

  /** The expression as a list. Plain text has elements of the given type, or else texts. */
  public static RexNode asList(RexBuilder builder, RexNode value, @Nullable RelDataType element) {
    if (!SqlTypeUtil.inCharFamily(value.getType())) {
      return value;
    }
    RelDataType type = listType(value.getType(), builder.getTypeFactory(), element);
    return builder.makeCall(
        type,
        value.getType() instanceof JsonTextType json && !isList(json) ? JSON_LIST : TEXT_LIST,
        List.of(value, nameOf(requireNonNull(type.getComponentType()), builder)));
  }

  /**
   * The types of values that must become alike. Beside a list, text stands for a list too.
   *
   * @return null if they are of a list and an object
   */
  public static @Nullable List<RelDataType> besideLists(
      List<RelDataType> all, RelDataTypeFactory types) {
    RelDataType element =
        all.stream()
            .filter(SqlTypeUtil::isArray)
            .findFirst()
            .map(RelDataType::getComponentType)
            .orElse(null);
    if (element == null) {
      return all;
    } else if (all.stream().anyMatch(NestedAccess::isObject)) {
      return null;
    }
    RelDataType plain = SqlTypeUtil.inCharFamily(element) ? null : element;
    return all.stream()
        .map(type -> SqlTypeUtil.inCharFamily(type) ? listType(type, types, plain) : type)
        .toList();
  }

  /** An error at the place of a call. */
  static RuntimeException invalid(SqlOperatorBinding call, String message) {
    SqlParserPos place =
        call instanceof SqlCallBinding sql ? sql.getCall().getParserPosition() : SqlParserPos.ZERO;
    CalciteContextException error =
        new CalciteContextException(message, new SqlValidatorException(message, null));
    error.setPosition(
        place.getLineNum(), place.getColumnNum(), place.getEndLineNum(), place.getEndColumnNum());
    return error;
  }

  private static RelDataType listType(
      RelDataType type, RelDataTypeFactory types, @Nullable RelDataType plainElement) {
    if (!SqlTypeUtil.inCharFamily(type) && !SqlTypeUtil.isNull(type)) {
      return type;
    }
    RelDataType content =
        type instanceof JsonTextType json
            ? requireNonNullElse(json.content().getComponentType(), json.content())
            : requireNonNullElse(plainElement, types.createSqlType(SqlTypeName.VARCHAR));
    return types.createTypeWithNullability(
        types.createArrayType(JsonTextType.of(content, true, types), -1),
        type.isNullable() || type instanceof JsonTextType);
  }

  private static boolean isObject(RelDataType type) {
    return type instanceof JsonTextType json && !isUnknown(json) && !isList(json);
  }

  private static RelDataType memberType(SqlOperatorBinding call) {
    RelDataType type = call.getOperandType(0);
    RelDataType content = type instanceof JsonTextType json ? json.content() : type;
    if (type instanceof JsonTextType json && (isUnknown(json) || SqlTypeUtil.isMap(content))) {
      return JsonTextType.of(
          requireNonNullElse(content.getValueType(), content), true, call.getTypeFactory());
    } else if (!content.isStruct()) {
      throw invalid(
          call,
          "Only an object has members, and this is "
              + (SqlTypeUtil.isCollection(content) ? "a list" : "of type " + type));
    }
    String name = call.isOperandLiteral(1, false) ? nameIn(call) : null;
    RelDataTypeField field = name == null ? null : field(content, name);
    if (field == null) {
      throw invalid(
          call,
          (name == null ? "A member's name must be a literal" : "No member '" + name + "'")
              + ". There are: "
              + String.join(", ", content.getFieldNames()));
    }
    return type instanceof JsonTextType
        ? JsonTextType.of(field.getType(), true, call.getTypeFactory())
        : field.getType();
  }

  private static @Nullable String nameIn(SqlOperatorBinding call) {
    return call.getOperandLiteralValue(1, String.class);
  }

  private static RexNode member(RexBuilder builder, RexCall call) {
    RexNode value = call.getOperands().get(0);
    RexNode key = call.getOperands().get(1);
    RelDataType content =
        value.getType() instanceof JsonTextType json ? json.content() : value.getType();
    if (content.isStruct()) {
      RelDataTypeField field = requireNonNull(field(content, RexLiteral.stringValue(key)));
      if (!(value.getType() instanceof JsonTextType)) {
        return builder.makeFieldAccess(value, field.getIndex());
      }
      key = builder.makeLiteral(field.getName());
    }
    return builder.makeCall(
        call.getType(), JSON_MEMBER, List.of(value, key, nameOf(call.getType(), builder)));
  }

  private static RelDataType subscriptType(SqlOperatorBinding call) {
    RelDataType type = call.getOperandType(0);
    if (isByPlace(type, call.getOperandType(1))) {
      return requireNonNull(listType(call, 0).getComponentType());
    } else if (type instanceof JsonTextType) {
      return memberType(call);
    } else if (call instanceof SqlCallBinding sql) {
      SqlCall item =
          SqlStdOperatorTable.ITEM.createCall(sql.getCall().getParserPosition(), sql.operands());
      return sql.getValidator().deriveType(sql.getScope(), item);
    }
    return SqlStdOperatorTable.ITEM.inferReturnType(call);
  }

  private static RexNode subscript(RexBuilder builder, RexCall call, boolean signed) {
    RexNode value = call.getOperands().get(0);
    RexNode index = call.getOperands().get(1);
    if (isByPlace(value.getType(), index.getType())) {
      return builder.makeCall(
          call.getType(),
          signed ? SIGNED_ELEMENT : ELEMENT,
          List.of(asList(builder, value, null), index));
    }
    return value.getType() instanceof JsonTextType
        ? member(builder, call)
        : builder.makeCall(call.getType(), SqlStdOperatorTable.ITEM, call.getOperands());
  }

  private static boolean isByPlace(RelDataType type, RelDataType index) {
    return SqlTypeUtil.isIntType(index)
        && (SqlTypeUtil.isArray(type)
            || (type instanceof JsonTextType json && !SqlTypeUtil.isMap(json.content())));
  }

  /** The field with this very name, or else with it in another letter case. */
  private static @Nullable RelDataTypeField field(RelDataType row, @Nullable String name) {
    RelDataTypeField exact = row.getField(requireNonNull(name), true, false);
    return exact == null ? row.getField(name, false, false) : exact;
  }

  private static boolean isList(JsonTextType json) {
    return SqlTypeUtil.isCollection(json.content());
  }

  private static boolean isUnknown(JsonTextType json) {
    return json.content().getSqlTypeName() == SqlTypeName.ANY;
  }

  private static RexNode nameOf(RelDataType type, RexBuilder builder) {
    return builder.makeLiteral(type.getSqlTypeName().name());
  }

  private static @Nullable Object element(List<?> list, long place) {
    return place >= 1 && place <= list.size() ? list.get((int) place - 1) : null;
  }

  /** The kernel of a member of each object, whose name is the second argument. */
  static @Nullable Column members(List<Column> arguments, RelDataType type) {
    Column names = arguments.get(1);
    return names.nulls() != null || !TextColumn.holdsText(names)
        ? null
        : JsonText.readAll(
            arguments.get(0),
            '{',
            type,
            (parser, json, row) ->
                JsonText.typed(
                    JsonText.member(
                        parser,
                        String.valueOf(names.get(row)),
                        value -> JsonText.text(value, json)),
                    type.getSqlTypeName()));
  }

  private static @Nullable Column lists(List<Column> arguments, RelDataType type) {
    SqlTypeName element = requireNonNull(type.getComponentType()).getSqlTypeName();
    return JsonText.readAll(
        arguments.get(0),
        '[',
        type,
        (parser, json, row) ->
            JsonText.elements(
                parser, value -> JsonText.typed(JsonText.text(value, json), element)));
  }

  /** A column may mix objects with plain texts, which have no members. */
  private static @Nullable Object jsonMember(Arguments arguments) {
    String json = arguments.text(0);
    return json.startsWith("{")
        ? JsonText.typed(
            JsonText.member(json, arguments.text(1), parser -> JsonText.text(parser, json)),
            SqlTypeName.valueOf(arguments.text(2)))
        : null;
  }

  /** The text is a JSON array, or an array as PostgreSQL writes it. */
  private static List<?> textList(Arguments arguments) {
    String text = arguments.text(0).strip();
    SqlTypeName type = SqlTypeName.valueOf(arguments.text(1));
    if (text.startsWith("[")) {
      return requireNonNull(
          JsonText.elements(text, parser -> JsonText.typed(JsonText.text(parser, text), type)));
    }
    List<@Nullable Object> elements = new ArrayList<>();
    Matcher item = ARRAY_ITEM.matcher(text);
    for (int at = 1; !text.matches("\\{\\s*}") && (at == 1 || at < text.length()); ) {
      if (!text.startsWith("{")
          || !text.endsWith("}")
          || !item.region(at, text.length()).lookingAt()) {
        throw JsonText.invalid("list", text);
      }
      String bare = item.group(2) == null ? null : item.group(2).strip();
      String value = bare == null ? item.group(1).replaceAll("\\\\(.)", "$1") : bare;
      elements.add("NULL".equalsIgnoreCase(bare) ? null : JsonText.typed(value, type));
      at = item.end();
    }
    return elements;
  }
}
