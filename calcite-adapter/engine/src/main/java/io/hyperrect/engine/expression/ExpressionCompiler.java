package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** Compiles expressions for one execution of a query, whose parameters it knows. */
public final class ExpressionCompiler {

  private final GeneratedCode code;
  private final DataContext context;
  private final boolean kernels;
  private final boolean byEntry;
  private final Object userFunctionLock;
  private final Cancellation cancellation;

  /** With {@code kernels} false, everything runs as generated code. */
  public ExpressionCompiler(GeneratedCode code, DataContext context, boolean kernels) {
    this(code, context, kernels, kernels, new Object(), Cancellation.NEVER);
  }

  private ExpressionCompiler(
      GeneratedCode code,
      DataContext context,
      boolean kernels,
      boolean byEntry,
      Object userFunctionLock,
      Cancellation cancellation) {
    this.cancellation = cancellation;
    this.byEntry = byEntry;
    this.userFunctionLock = userFunctionLock;
    this.code = code;
    this.context = context;
    this.kernels = kernels;
  }

  /** A compiler whose expressions stop between two rows, if they run row by row. */
  public ExpressionCompiler stoppedBy(Cancellation other) {
    return new ExpressionCompiler(code, context, kernels, byEntry, userFunctionLock, other);
  }

  public Condition condition(RexNode predicate) {
    Condition kernel = kernels ? new ConditionKernels(this).of(predicate, false) : null;
    return kernel == null ? whereTrue(generated(predicate)) : kernel;
  }

  /** The condition that all predicates hold. Each sees only the rows that those before it pass. */
  public Condition conjunction(List<RexNode> predicates) {
    return kernels
        ? new ConditionKernels(this).conjunction(predicates)
        : ConditionKernels.all(predicates.stream().map(this::condition).toList());
  }

  public List<Projection> projections(List<RexNode> expressions) {
    return expressions.stream().map(this::projection).toList();
  }

  public Projection projection(RexNode expression) {
    if (expression instanceof RexInputRef reference) {
      return rows -> rows.column(reference.getIndex());
    }
    RexInputRef text = entrySubject(expression);
    if (text != null) {
      return EntryKernels.projection(text, byRow().projection(expression));
    }
    RexInputRef date = byEntry ? DayKernel.subject(expression) : null;
    if (date != null) {
      return new DayKernel(date, byRow().projection(expression));
    }
    Projection kernel = null;
    if (expression instanceof RexLiteral literal) {
      kernel = Constant.ofLiteral(literal);
    } else if (kernels && expression instanceof RexCall call) {
      kernel = new CallKernels(this).of(call);
    }
    Projection projection = kernel == null ? generated(expression) : kernel;
    if (isConstant(expression)) {
      return new Constant(projection, InputRows.one());
    }
    return projection;
  }

  public RelDataTypeFactory typeFactory() {
    return code.typeFactory();
  }

  /** The parameters and variables that expressions may read. */
  public DataContext context() {
    return context;
  }

  /** The text column by whose dictionary entries an expression is to be evaluated, if any. */
  @Nullable RexInputRef entrySubject(RexNode expression) {
    return byEntry ? EntryKernels.subject(expression) : null;
  }

  /** The compiler for what lies within such an expression. */
  ExpressionCompiler byRow() {
    return new ExpressionCompiler(code, context, kernels, false, userFunctionLock, cancellation);
  }

  Cancellation cancellation() {
    return cancellation;
  }

  RexBuilder rexBuilder() {
    return code.rexBuilder();
  }

  Projection generated(RexNode expression) {
    return new GeneratedProjection(
        expression, code, context, cancellation, callsUser(expression) ? userFunctionLock : null);
  }

  static Condition whereTrue(Projection truth) {
    return rows -> Selection.all(rows.count()).whereTrue(truth.evaluate(rows));
  }

  static boolean isConstant(RexNode expression) {
    return !RexTraits.contains(expression, node -> node instanceof RexInputRef || isVolatile(node));
  }

  /** Whether a node is a call that may give another value for the same operands. */
  static boolean isVolatile(RexNode node) {
    return node instanceof RexCall call
        && (ScalarFunction.isUsers(call)
            || !call.getOperator().isDeterministic()
            || call.isA(SqlKind.NEXT_VALUE));
  }

  private static boolean callsUser(RexNode expression) {
    return RexTraits.contains(expression, ScalarFunction::isUsers);
  }
}
