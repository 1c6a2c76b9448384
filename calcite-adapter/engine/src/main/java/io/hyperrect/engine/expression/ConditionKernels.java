package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.LongDictionary;
import io.hyperrect.engine.data.key.ValueDictionary;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Kernels that select the rows where a predicate is TRUE or, when it is negated, FALSE. A row where
 * it is UNKNOWN is selected in neither case.
 */
final class ConditionKernels {
  private static final int MIN_SET_SIZE = 4;

  private final ExpressionCompiler compiler;

  ConditionKernels(ExpressionCompiler compiler) {
    this.compiler = compiler;
  }

  /** Null if the predicate has no kernel. */
  @Nullable Condition of(RexNode predicate, boolean negated) {
    RexInputRef text = compiler.entrySubject(predicate);
    if (text != null) {
      Condition byRow = new ConditionKernels(compiler.byRow()).orGenerated(predicate, negated);
      return EntryKernels.condition(text, byRow);
    }
    if (!(predicate instanceof RexCall call)) {
      return byValue(predicate, negated);
    }
    if (call.getOperator() instanceof ScalarFunction
        || call.isA(SqlKind.CASE)
        || call.isA(SqlKind.COALESCE)
        || TextKernels.of(call) != null) {
      return byValue(call, negated);
    }
    List<RexNode> operands = call.getOperands();
    return switch (call.getKind()) {
      case NOT -> orGenerated(operands.get(0), !negated);
      case AND, OR -> connective(call, negated);
      case SEARCH -> orGenerated(RexUtil.expandSearch(compiler.rexBuilder(), null, call), negated);
      case IS_TRUE -> complementIf(negated, orGenerated(operands.get(0), false));
      case IS_NOT_TRUE -> complementIf(!negated, orGenerated(operands.get(0), false));
      case IS_FALSE -> complementIf(negated, orGenerated(operands.get(0), true));
      case IS_NOT_FALSE -> complementIf(!negated, orGenerated(operands.get(0), true));
      case IS_NULL -> nullTest(operands.get(0), !negated);
      case IS_NOT_NULL -> nullTest(operands.get(0), negated);
      case IS_DISTINCT_FROM -> complementIf(!negated, sameness(call));
      case IS_NOT_DISTINCT_FROM -> complementIf(negated, sameness(call));
      case CAST ->
          SqlTypeUtil.isBoolean(operands.get(0).getType())
              ? orGenerated(operands.get(0), negated)
              : null;
      case LIKE -> like(call, negated);
      default -> comparison(call, negated);
    };
  }

  /** Each condition sees only the rows that those before it pass. */
  static Condition all(List<Condition> conditions) {
    if (conditions.isEmpty()) {
      return rows -> Selection.all(rows.count());
    }
    return rows -> {
      Selection passed = conditions.get(0).select(rows);
      for (int i = 1; i < conditions.size() && passed.count() > 0; i++) {
        passed = passed.narrow(conditions.get(i).select(rows.select(passed)));
      }
      return passed;
    };
  }

  /** The condition that all predicates hold, with neighbours that limit one expression merged. */
  Condition conjunction(List<RexNode> predicates) {
    List<Condition> conditions = new ArrayList<>();
    int from = 0;
    while (from < predicates.size()) {
      RexNode subject = rangeSubject(predicates.get(from));
      int to = from + 1;
      while (subject != null
          && to < predicates.size()
          && subject.equals(rangeSubject(predicates.get(to)))) {
        to++;
      }
      conditions.add(
          subject == null
              ? orGenerated(predicates.get(from), false)
              : range(subject, predicates.subList(from, to)));
      from = to;
    }
    return all(conditions);
  }

  /** What the predicate compares with a constant, if a {@link RangeKernel} can test that. */
  private static @Nullable RexNode rangeSubject(RexNode predicate) {
    if (Comparison.of(predicate.getKind()) == null || predicate.isA(SqlKind.NOT_EQUALS)) {
      return null;
    }
    RexNode subject = ((RexCall) predicate).getOperands().get(0);
    RexNode constant = ((RexCall) predicate).getOperands().get(1);
    boolean exact =
        Stream.of(subject, constant)
            .map(RexNode::getType)
            .allMatch(type -> SqlTypeUtil.isExactNumeric(type) || SqlTypeUtil.isDatetime(type));
    return exact
            && ExpressionCompiler.isConstant(constant)
            && Comparison.knows(subject.getType(), constant.getType())
        ? subject
        : null;
  }

  private Condition range(RexNode subject, List<RexNode> comparisons) {
    return new RangeKernel(
        compiler.projection(subject),
        comparisons.stream()
            .map(
                each ->
                    new RangeKernel.Limit(
                        each.getKind(), compiler.projection(((RexCall) each).getOperands().get(1))))
            .toList(),
        all(comparisons.stream().map(each -> orGenerated(each, false)).toList()));
  }

  private Condition orGenerated(RexNode predicate, boolean negated) {
    Condition kernel = of(predicate, negated);
    return kernel == null ? generated(predicate, negated) : kernel;
  }

  private Condition generated(RexNode predicate, boolean negated) {
    RexNode test =
        negated ? compiler.rexBuilder().makeCall(SqlStdOperatorTable.NOT, predicate) : predicate;
    return ExpressionCompiler.whereTrue(compiler.generated(test));
  }

  private Condition byValue(RexNode predicate, boolean negated) {
    Projection truth = compiler.projection(predicate);
    return negated ? rows -> whereFalse(truth.evaluate(rows)) : ExpressionCompiler.whereTrue(truth);
  }

  private static Selection whereFalse(Column truth) {
    return Selection.all(truth.size())
        .whereTrue(truth)
        .complement(truth.size())
        .withoutNulls(truth);
  }

  private static Condition complementIf(boolean complement, Condition condition) {
    return complement ? rows -> condition.select(rows).complement(rows.count()) : condition;
  }

  private Condition connective(RexCall call, boolean negated) {
    boolean or = call.isA(SqlKind.OR);
    Condition membership =
        membership(call.getOperands(), or ? SqlKind.EQUALS : SqlKind.NOT_EQUALS, or == negated);
    if (membership != null) {
      return membership;
    }
    // "Any" is the complement of "all fail", which also spares later parts the rows that passed.
    boolean any = or != negated;
    if (!or && !negated) {
      return conjunction(call.getOperands());
    }
    return complementIf(
        any,
        all(
            call.getOperands().stream()
                .map(operand -> complementIf(any, orGenerated(operand, negated)))
                .toList()));
  }

  /** An IN list: many comparisons of one expression with literals. */
  private @Nullable Condition membership(List<RexNode> tests, SqlKind kind, boolean absent) {
    if (tests.size() < MIN_SET_SIZE || !tests.stream().allMatch(test -> test.isA(kind))) {
      return null;
    }
    RexNode subject = ((RexCall) tests.get(0)).getOperands().get(0);
    RelDataType type = subject.getType();
    List<Projection> literals = new ArrayList<>();
    for (RexNode test : tests) {
      List<RexNode> operands = ((RexCall) test).getOperands();
      if (!operands.get(0).equals(subject)
          || !(operands.get(1) instanceof RexLiteral literal)
          || literal.isNull()
          || !Comparison.knows(type, literal.getType())
          || SqlTypeUtil.isApproximateNumeric(type)
          || SqlTypeUtil.isApproximateNumeric(literal.getType())) {
        return null;
      }
      literals.add(compiler.projection(literal));
    }
    ValueDictionary set = new ValueDictionary(KeyForm.of(List.of(type)), 8 * tests.size(), true);
    Projection.evaluate(literals, InputRows.one()).columns().forEach(set::add);
    Projection operand = compiler.projection(subject);
    return rows -> {
      Column values = operand.evaluate(rows);
      int[] codes = set.find(values);
      int count = 0;
      for (int row = 0; row < codes.length; row++) {
        boolean selected = (codes[row] == LongDictionary.MISSING) == absent;
        codes[count] = row;
        count += selected ? 1 : 0;
      }
      return new Selection(codes, count).withoutNulls(values);
    };
  }

  private Condition sameness(RexCall call) {
    RexBuilder builder = compiler.rexBuilder();
    List<RexNode> operands = call.getOperands();
    if (!Comparison.knows(operands.get(0).getType(), operands.get(1).getType())
        || !RexUtil.isDeterministic(call)) {
      return generated(builder.makeCall(SqlStdOperatorTable.IS_NOT_DISTINCT_FROM, operands), false);
    }
    RexNode bothNull =
        builder.makeCall(
            SqlStdOperatorTable.AND,
            operands.stream()
                .map(each -> builder.makeCall(SqlStdOperatorTable.IS_NULL, each))
                .toList());
    return orGenerated(
        builder.makeCall(
            SqlStdOperatorTable.OR,
            builder.makeCall(SqlStdOperatorTable.EQUALS, operands),
            bothNull),
        false);
  }

  private @Nullable Condition nullTest(RexNode operand, boolean wantNull) {
    if (operand.getType().isStruct()) {
      return null;
    }
    Projection values = compiler.projection(operand);
    return complementIf(wantNull, rows -> Selection.notNull(values.evaluate(rows)));
  }

  private @Nullable Condition like(RexCall call, boolean negated) {
    List<RexNode> operands = call.getOperands();
    if (call.getOperator().equals(SqlStdOperatorTable.LIKE)
        && operands.size() == 2
        && !(operands.get(1) instanceof RexLiteral)
        && operands.stream().map(RexNode::getType).allMatch(Comparison::isPlainText)) {
      return likeEach(call, negated);
    }
    if (!call.getOperator().equals(SqlStdOperatorTable.LIKE)
        || !Util.skip(operands).stream()
            .allMatch(each -> each instanceof RexLiteral text && !text.isNull())
        || !Comparison.isPlainText(operands.get(0).getType())) {
      return null;
    }
    LikePattern pattern =
        LikePattern.of(
            requireNonNull(RexLiteral.stringValue(operands.get(1))),
            operands.size() > 2 ? RexLiteral.stringValue(operands.get(2)) : null);
    Projection text = compiler.projection(operands.get(0));
    return pattern == null
        ? null
        : rows -> pattern.select(TextColumn.of(text.evaluate(rows)), negated);
  }

  private @Nullable Condition comparison(RexCall call, boolean negated) {
    Comparison plain = Comparison.of(call.getKind());
    List<RexNode> operands = call.getOperands();
    if (plain == null || !Comparison.knows(operands.get(0).getType(), operands.get(1).getType())) {
      return null;
    }
    Comparison comparison = negated ? plain.negate() : plain;
    Projection left = compared(operands.get(0));
    Projection right = compared(operands.get(1));
    Condition general = generated(call, negated);
    return rows -> {
      Selection selected = comparison.select(left.evaluate(rows), right.evaluate(rows));
      return selected == null ? general.select(rows) : selected;
    };
  }

  /** A cast that only adds zeros changes no comparison, but could take the values out of a long. */
  private Projection compared(RexNode operand) {
    Projection values = compiler.projection(operand);
    RelDataType type = operand.getType();
    if (!(operand instanceof RexCall cast
        && CallKernels.isCast(cast)
        && cast.getOperands().get(0) instanceof RexInputRef field
        && SqlTypeUtil.isExactNumeric(field.getType())
        && SqlTypeUtil.isDecimal(type)
        && type.getPrecision() - type.getScale() > Numerics.LONG_DIGITS)) {
      return values;
    }
    return rows -> {
      Column plain = rows.column(field.getIndex());
      return Numerics.isExact(plain) && Numerics.scale(plain) <= type.getScale()
          ? plain
          : values.evaluate(rows);
    };
  }

  /**
   * LIKE with a parameter or a column for its pattern. Calcite's regular expression would
   * backtrack.
   */
  private Condition likeEach(RexCall call, boolean negated) {
    List<Projection> operands = compiler.projections(call.getOperands());
    Condition otherwise =
        ExpressionCompiler.whereTrue(compiler.generated(negated ? RexUtil.not(call) : call));
    return rows -> {
      Selection matching =
          LikePattern.select(
              TextColumn.of(operands.get(0).evaluate(rows)),
              TextColumn.of(operands.get(1).evaluate(rows)),
              negated);
      return matching != null ? matching : otherwise.select(rows);
    };
  }
}
