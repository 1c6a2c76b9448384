package io.hyperrect.engine.expression;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.column.LongColumn;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.key.LongDictionary;
import io.hyperrect.rel.RexTraits;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.calcite.DataContext;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.jspecify.annotations.Nullable;

/** Compiles expressions for one execution of a query, whose parameters it knows. */
public final class ExpressionCompiler {
  private static final int RECENT_DAYS = 1 << 12;

  private final GeneratedCode code;
  private final DataContext context;
  private final boolean kernels;
  private final Object userFunctionLock = new Object();

  /** With {@code kernels} false, everything runs as generated code. */
  public ExpressionCompiler(GeneratedCode code, DataContext context, boolean kernels) {
    this.code = code;
    this.context = context;
    this.kernels = kernels;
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
    Projection kernel = null;
    if (expression instanceof RexLiteral literal) {
      kernel = Constant.ofLiteral(literal);
    } else if (kernels && expression instanceof RexCall call) {
      kernel = kernel(call);
    }
    Projection projection = kernel == null ? generated(expression) : kernel;
    if (isConstant(expression)) {
      return new Constant(projection, Rows.one());
    }
    return projection;
  }

  /** The parameters and variables that expressions may read. */
  public DataContext context() {
    return context;
  }

  RexBuilder rexBuilder() {
    return code.rexBuilder();
  }

  Projection generated(RexNode expression) {
    return new GeneratedProjection(
        expression, code, context, callsUser(expression) ? userFunctionLock : null);
  }

  static Condition whereTrue(Projection truth) {
    return rows -> Selection.all(rows.count()).whereTrue(truth.evaluate(rows));
  }

  static boolean isConstant(RexNode expression) {
    return !RexTraits.contains(expression, RexInputRef.class::isInstance) && !callsUser(expression);
  }

  private static boolean callsUser(RexNode expression) {
    return RexTraits.contains(
        expression,
        node ->
            node instanceof RexCall call && call.getOperator() instanceof SqlUserDefinedFunction);
  }

  private @Nullable Projection kernel(RexCall call) {
    List<RexNode> operands = call.getOperands();
    RelDataType type = call.getType();
    if (SqlTypeUtil.isBoolean(type) && !type.isNullable()) {
      Condition condition = new ConditionKernels(this).of(call, false);
      return condition == null ? null : rows -> truthColumn(condition.select(rows), rows.count());
    }
    if (call.isA(SqlKind.CASE)) {
      return CaseKernel.of(call, this);
    }
    if (call.isA(SqlKind.EXTRACT)) {
      return extract(call);
    }
    boolean cast = call.isA(SqlKind.CAST) && operands.size() == 1;
    boolean numeric =
        Arithmetic.knows(type) && operands.stream().allMatch(o -> Arithmetic.knows(o.getType()));
    Arithmetic.Operator operator = Arithmetic.Operator.of(call.getKind());
    boolean negation = Arithmetic.isNegation(call);
    if (numeric && cast) {
      Projection operand = projection(operands.get(0));
      return orGenerated(call, rows -> Arithmetic.cast(operand.evaluate(rows), type));
    } else if (numeric && (negation || call.getOperator().equals(SqlStdOperatorTable.ABS))) {
      Projection operand = projection(operands.get(0));
      return orGenerated(call, rows -> Arithmetic.negate(operand.evaluate(rows), negation, type));
    } else if (numeric && operator != null && operands.size() == 2) {
      Projection left = projection(operands.get(0));
      Projection right = projection(operands.get(1));
      return orGenerated(
          call,
          rows -> Arithmetic.apply(operator, left.evaluate(rows), right.evaluate(rows), type));
    }
    return cast && keepsValue(operands.get(0).getType(), type) ? projection(operands.get(0)) : null;
  }

  private static boolean keepsValue(RelDataType from, RelDataType to) {
    if (Comparison.isPlainText(from) && to.getSqlTypeName() == SqlTypeName.VARCHAR) {
      return SqlTypeUtil.comparePrecision(from.getPrecision(), to.getPrecision()) <= 0;
    }
    return SqlTypeUtil.equalSansNullability(from, to)
        && ColumnBuilder.encodingOf(from) != Encoding.OBJECT;
  }

  private @Nullable Projection extract(RexCall call) {
    RexNode date = call.getOperands().get(1);
    if (date.getType().getSqlTypeName() != SqlTypeName.DATE
        || ColumnBuilder.encodingOf(date.getType()) != Encoding.INT
        || ColumnBuilder.encodingOf(call.getType()) != Encoding.LONG
        || !(call.getOperands().get(0) instanceof RexLiteral flag)
        || !(flag.getValue() instanceof TimeUnitRange unit)
        || !Set.of(TimeUnitRange.YEAR, TimeUnitRange.MONTH, TimeUnitRange.DAY).contains(unit)) {
      return null;
    }
    Projection operand = projection(date);
    AtomicLongArray recent = new AtomicLongArray(RECENT_DAYS);
    return rows -> {
      IntColumn days = (IntColumn) operand.evaluate(rows);
      long[] parts = new long[days.size()];
      for (int row = 0; row < parts.length; row++) {
        // Dates come from a few years, so a small table by day spares nearly all the divisions.
        int day = days.values()[row];
        long entry = recent.get(day & (RECENT_DAYS - 1));
        if (entry >> Integer.SIZE != day || (int) entry == 0) {
          entry = LongDictionary.pair(day, (int) DateTimeUtils.unixDateExtract(unit, day));
          recent.setOpaque(day & (RECENT_DAYS - 1), entry);
        }
        parts[row] = (int) entry;
      }
      return LongColumn.of(parts, days.nulls());
    };
  }

  private Projection orGenerated(RexCall call, Declinable kernel) {
    Projection general = generated(call);
    return rows -> {
      Column column = kernel.evaluate(rows);
      return column == null ? general.evaluate(rows) : column;
    };
  }

  private static Column truthColumn(Selection selected, int count) {
    int[] truth = new int[count];
    for (int i = 0; i < selected.count(); i++) {
      truth[selected.rows()[i]] = 1;
    }
    return new IntColumn(Encoding.BOOLEAN, truth, null);
  }

  /** A kernel that returns null for a batch that it cannot evaluate exactly. */
  @FunctionalInterface
  private interface Declinable {
    @Nullable Column evaluate(Rows rows);
  }
}
