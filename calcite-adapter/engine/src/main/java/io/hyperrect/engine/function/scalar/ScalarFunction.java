package io.hyperrect.engine.function.scalar;

import com.google.common.primitives.Shorts;
import com.google.common.primitives.SignedBytes;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.type.JsonTextType;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.CallImplementor;
import org.apache.calcite.adapter.enumerable.NullPolicy;
import org.apache.calcite.adapter.enumerable.RexImpTable;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransform;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.jspecify.annotations.Nullable;

/**
 * A built-in function of one row. Calcite takes it for a user's function, which is the only kind
 * that its code generator lets others implement, and which it never sends to another database.
 * Unlike one of those it is pure, any thread may call it, and every worker has it.
 *
 * <pre>{@code
 * ScalarFunction.named("CBRT", NUMERIC).returns(DOUBLE).body(a -> Math.cbrt(a.real(0)))
 * }</pre>
 */
public final class ScalarFunction extends SqlUserDefinedFunction {
  /** The function's meaning. It may give any class of number for a result that is an integer. */
  @FunctionalInterface
  public interface Body {
    @Nullable Object apply(Arguments arguments);
  }

  /** The same over columns. It gives null to leave a batch to the body. */
  @FunctionalInterface
  public interface Kernel {
    @Nullable Column apply(List<Column> arguments, RelDataType type);
  }

  /** What takes a call's place in the plan: the call with its arguments cast, or other calls. */
  @FunctionalInterface
  public interface Expansion {
    RexNode apply(RexBuilder builder, RexCall call);
  }

  private final Signature signature;
  private final boolean strict;
  private final boolean deterministic;
  private final Body body;
  private final @Nullable Kernel kernel;
  private final Expansion expansion;

  private ScalarFunction(Builder builder, Signature signature, Body body) {
    super(
        new SqlIdentifier(builder.name, SqlParserPos.ZERO),
        SqlKind.OTHER_FUNCTION,
        builder.result.andThen(builder.nullability).andThen(ScalarFunction::nullableForText),
        signature::inferTypes,
        signature,
        new Implementation());
    this.signature = signature;
    this.strict = builder.strict;
    this.deterministic = builder.deterministic;
    this.body = body;
    this.kernel = builder.kernel;
    this.expansion = builder.expansion;
  }

  /** Begins a function whose result is NULL exactly where an argument is. */
  public static Builder named(String name, SqlTypeFamily... arguments) {
    return new Builder(name, List.of(arguments));
  }

  /** Whether a node calls a function that a user has defined. */
  public static boolean isUsers(RexNode node) {
    return node instanceof RexCall call
        && call.getOperator() instanceof SqlUserDefinedFunction
        && !(call.getOperator() instanceof ScalarFunction);
  }

  public @Nullable Object apply(Arguments arguments, SqlTypeName type) {
    Object value = strict && arguments.hasNull() ? null : body.apply(arguments);
    if (!(value instanceof Number number)) {
      return value;
    }
    return switch (type) {
      case TINYINT -> Byte.valueOf(SignedBytes.checkedCast(number.longValue()));
      case SMALLINT -> Short.valueOf(Shorts.checkedCast(number.longValue()));
      case INTEGER, DATE, TIME -> Integer.valueOf(Math.toIntExact(number.longValue()));
      case BIGINT ->
          Long.valueOf(
              number instanceof BigDecimal exact ? exact.longValueExact() : number.longValue());
      default -> value;
    };
  }

  @Override
  public boolean isDeterministic() {
    return deterministic;
  }

  public @Nullable Kernel kernel() {
    return kernel;
  }

  /** Applied once, as the call is converted from SQL. */
  public RexNode expand(RexBuilder builder, RexCall call) {
    List<RexNode> operands = new ArrayList<>(call.getOperands());
    for (int i = 0; i < operands.size(); i++) {
      if (signature.isTextForList(i, operands.get(i).getType())) {
        operands.set(i, NestedAccess.asList(builder, operands.get(i), null));
      }
    }
    return expansion.apply(builder, call.clone(call.getType(), operands));
  }

  /** JSON text that proves to be no list is NULL as a list. */
  private static RelDataType nullableForText(SqlOperatorBinding call, RelDataType type) {
    return call.collectOperandTypes().stream().anyMatch(JsonTextType.class::isInstance)
        ? call.getTypeFactory().createTypeWithNullability(type, true)
        : type;
  }

  /** The parts of a function. */
  public static final class Builder {
    private final String name;
    private final List<SqlTypeFamily> families;
    private int required;
    private boolean repeats;
    private boolean strict = true;
    private boolean deterministic = true;
    private SqlReturnTypeInference result = ReturnTypes.ARG0;
    private SqlTypeTransform nullability = SqlTypeTransforms.TO_NULLABLE;
    private @Nullable Kernel kernel;
    private Expansion expansion = (builder, call) -> call;

    private Builder(String name, List<SqlTypeFamily> families) {
      this.name = name;
      this.families = families;
      this.required = families.size();
    }

    /** So many of the last arguments may be left out. */
    public Builder optional(int count) {
      required = families.size() - count;
      return this;
    }

    /** The last argument may repeat. */
    public Builder repeating() {
      repeats = true;
      return this;
    }

    /** By default the result has the first argument's type. */
    public Builder returns(SqlTypeName type) {
      return returns(ReturnTypes.explicit(type));
    }

    public Builder returns(SqlReturnTypeInference type) {
      result = type;
      return this;
    }

    /** The result may be NULL though no argument is. */
    public Builder nullable() {
      nullability = SqlTypeTransforms.FORCE_NULLABLE;
      return this;
    }

    /** The body is called on NULL too. */
    public Builder takesNull() {
      strict = false;
      return nullable();
    }

    /** A call may give another value for the same arguments, so the planner leaves it in place. */
    public Builder asVolatile() {
      deterministic = false;
      return this;
    }

    public Builder kernel(Kernel loop) {
      kernel = loop;
      return this;
    }

    public Builder expanding(Expansion rewrite) {
      expansion = rewrite;
      return this;
    }

    public ScalarFunction body(Body meaning) {
      return new ScalarFunction(this, new Signature(families, required, repeats), meaning);
    }

    /** A function that is only a name for other expressions. */
    public ScalarFunction macro(Expansion rewrite) {
      return expanding(rewrite)
          .body(
              arguments -> {
                throw new IllegalStateException(name + " was not expanded");
              });
    }
  }

  /** Makes generated code call {@link ScalarFunctions#call}. */
  private static final class Implementation implements ImplementableFunction {
    @Override
    public List<FunctionParameter> getParameters() {
      return List.of();
    }

    @Override
    public CallImplementor getImplementor() {
      return RexImpTable.createImplementor(Implementation::implement, NullPolicy.NONE, false);
    }

    private static Expression implement(
        RexToLixTranslator translator, RexCall call, List<Expression> operands) {
      return Expressions.call(
          ScalarFunctions.class,
          "call",
          Expressions.constant(call.getOperator().getName()),
          Expressions.constant(call.getType().getSqlTypeName()),
          Expressions.newArrayInit(Object.class, operands.stream().map(Expressions::box).toList()));
    }
  }
}
