package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Where the join finds the fields that its predicates and projects read. A key is decoded from its
 * variable where all the variable's columns hold the very same values. Any other field is read from
 * a row, so its atom must be listed and cannot just be counted.
 */
final class FieldUses {
  private final List<CodeComparison> comparisons = new ArrayList<>();
  private final List<RexNode> predicates = new ArrayList<>();
  private final Map<Integer, Integer> decodedFrom = new HashMap<>();
  private final Set<Integer> listedAtoms = new HashSet<>();
  private final Set<Integer> groupVariables = new TreeSet<>();

  private FieldUses() {}

  FieldUses(JoinSpec spec, List<Batch> atoms, Environment environment) {
    for (RexNode predicate : spec.predicates()) {
      CodeComparison comparison =
          environment.uses(Optimization.CODE_COMPARISONS)
              ? CodeComparison.of(predicate, spec, atoms)
              : null;
      if (comparison == null) {
        predicates.add(predicate);
      } else {
        comparisons.add(comparison);
      }
    }
    List<RexNode> expressions = new ArrayList<>(predicates);
    expressions.addAll(spec.projects());
    for (int atom = 0; atom < atoms.size(); atom++) {
      if (expressions.addAll(spec.atoms().get(atom).conditions())) {
        listedAtoms.add(atom);
      }
    }
    ImmutableBitSet read = RexTraits.fields(expressions);
    for (int variable = 0; variable < spec.variables().size(); variable++) {
      List<Integer> fields = spec.variables().get(variable).fields();
      for (int field : fields) {
        if (read.get(field)
            && spec.atoms().get(spec.atomOf(field)).isInner()
            && holdSameValues(spec, atoms, fields)) {
          decodedFrom.put(field, variable);
        }
      }
    }
    for (int field : read) {
      if (!decodedFrom.containsKey(field)) {
        listedAtoms.add(spec.atomOf(field));
      }
    }
    List<Integer> keys = groupFields(spec);
    if (environment.uses(Optimization.SPARSE_PRODUCTS) && decodedFrom.keySet().containsAll(keys)) {
      keys.forEach(field -> groupVariables.add(decodedFrom.get(field)));
    }
  }

  /** The uses of a caller that wants each atom's rows, and tests no predicate. */
  static FieldUses ofAllRows(JoinSpec spec) {
    FieldUses uses = new FieldUses();
    uses.listedAtoms.addAll(Util.range(spec.atoms().size()));
    return uses;
  }

  /** Fields whose values are equal exactly when the groups are; none if there are no such. */
  static List<Integer> groupFields(JoinSpec spec) {
    Aggregation aggregation = spec.aggregation();
    List<RexNode> keys =
        spec.projects().subList(0, aggregation == null ? 0 : aggregation.groupCount());
    return keys.stream().allMatch(FieldUses::keepsValuesApart)
        ? RexTraits.fields(keys).asList()
        : List.of();
  }

  /** Not so for 0.0 and -0.0, for 1.5 and 1.50, or for an INTEGER and a BIGINT. */
  static boolean holdSameValues(JoinSpec spec, List<Batch> atoms, List<Integer> fields) {
    Set<List<Object>> forms = new HashSet<>();
    for (int field : fields) {
      Column column = atoms.get(spec.atomOf(field)).column(spec.columnOf(field));
      if (!Numerics.isExact(column) && !SqlTypeUtil.inCharFamily(spec.field(field).getType())) {
        return false;
      }
      forms.add(List.of(column.encoding(), Numerics.scale(column)));
    }
    return forms.size() == 1;
  }

  /** The predicates that are tested on codes. */
  List<CodeComparison> comparisons() {
    return comparisons;
  }

  /** The predicates that are tested on values. */
  List<RexNode> predicates() {
    return predicates;
  }

  /** Two or more variables whose codes together stand for the group's key; or else none. */
  Set<Integer> groupVariables() {
    return groupVariables.size() > 1 ? groupVariables : Set.of();
  }

  /** The variable that a field is decoded from, or null if it is read from its atom's row. */
  @Nullable Integer variableOf(int field) {
    return decodedFrom.get(field);
  }

  boolean isDecoded(int variable) {
    return decodedFrom.containsValue(variable);
  }

  boolean isCompared(int variable) {
    for (CodeComparison comparison : comparisons) {
      if (comparison.has(variable)) {
        return true;
      }
    }
    return false;
  }

  boolean isListed(int atom) {
    return listedAtoms.contains(atom);
  }

  /** Whether it is a constant, or a field that is at most widened or moved by a constant. */
  private static boolean keepsValuesApart(RexNode key) {
    if (!(key instanceof RexCall call)) {
      return key instanceof RexInputRef || key instanceof RexLiteral;
    }
    List<RexNode> operands = call.getOperands();
    // By name, since the oldest supported Calcite lacks the checked kinds.
    boolean shifts =
        Set.of("PLUS", "MINUS", "CHECKED_PLUS", "CHECKED_MINUS").contains(call.getKind().name())
            && operands.get(1) instanceof RexLiteral literal
            && !literal.isNull();
    return (shifts || RexUtil.isLosslessCast(call))
        && SqlTypeUtil.isIntType(call.getType())
        && keepsValuesApart(operands.get(0));
  }
}
