package io.hyperrect.engine.expression;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.key.LongDictionary;
import io.hyperrect.engine.key.ValueDictionary;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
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
    if (!(predicate instanceof RexCall call)) {
      return negated ? null : ExpressionCompiler.whereTrue(compiler.projection(predicate));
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
    Projection.evaluate(literals, Rows.one()).columns().forEach(set::add);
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

  private @Nullable Condition nullTest(RexNode operand, boolean wantNull) {
    if (operand.getType().isStruct()) {
      return null;
    }
    Projection values = compiler.projection(operand);
    return complementIf(
        wantNull, rows -> Selection.all(rows.count()).withoutNulls(values.evaluate(rows)));
  }

  private @Nullable Condition like(RexCall call, boolean negated) {
    List<RexNode> operands = call.getOperands();
    if (!call.getOperator().equals(SqlStdOperatorTable.LIKE)
        || operands.size() != 2
        || !Comparison.isPlainText(operands.get(0).getType())
        || !(operands.get(1) instanceof RexLiteral literal)
        || literal.isNull()) {
      return null;
    }
    LikePattern pattern = LikePattern.of(requireNonNull(literal.getValueAs(String.class)));
    Projection text = compiler.projection(operands.get(0));
    return pattern == null ? null : rows -> pattern.select(text.evaluate(rows), negated);
  }

  private @Nullable Condition comparison(RexCall call, boolean negated) {
    Comparison plain = Comparison.of(call.getKind());
    List<RexNode> operands = call.getOperands();
    if (plain == null || !Comparison.knows(operands.get(0).getType(), operands.get(1).getType())) {
      return null;
    }
    Comparison comparison = negated ? plain.negate() : plain;
    Projection left = compiler.projection(operands.get(0));
    if (!comparison.ordering()
        && operands.get(1) instanceof RexLiteral literal
        && Comparison.isPlainText(literal.getType())
        && !literal.isNull()) {
      String text = requireNonNull(literal.getValueAs(String.class));
      return rows -> comparison.selectText(left.evaluate(rows), text);
    }
    Projection right = compiler.projection(operands.get(1));
    Condition general = generated(call, negated);
    return rows -> {
      Selection selected = comparison.select(left.evaluate(rows), right.evaluate(rows));
      return selected == null ? general.select(rows) : selected;
    };
  }
}
