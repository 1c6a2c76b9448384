package io.hyperrect.rel;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.hyperrect.model.Machines;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelInput;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlKind;

/**
 * The terms by which a node passes through {@code RelJsonWriter} and {@code RelJsonReader}. They
 * add to those that a reader of the plan sees, where these are prose or Calcite's JSON leaves
 * something out.
 */
final class JoinJson {
  private JoinJson() {}

  static void write(RelWriter writer, JoinSpec spec, Machines machines) {
    writer
        .item("kinds", spec.atoms().stream().map(atom -> atom.kind().name()).toList())
        .item("fields", spec.variables().stream().map(Variable::fields).toList())
        .item("matches_null", spec.variables().stream().map(Variable::matchesNull).toList())
        .item("row_type", spec.rowType().getFieldList());
    for (int atom = 0; atom < spec.atoms().size(); atom++) {
      List<RexNode> conditions = spec.atoms().get(atom).conditions();
      writer.itemIf("on" + atom, conditions, !conditions.isEmpty());
    }
    Aggregation aggregation = spec.aggregation();
    if (aggregation != null) {
      writer.item("filters", aggregation.calls().stream().map(call -> call.filterArg).toList());
    }
    machines.toJson().ifPresent(text -> writer.item("costs", text));
  }

  static Machines machines(RelInput input) {
    String text = input.getString("costs");
    if (text == null) {
      throw new IllegalArgumentException(
          "The join's machines have a cost function that JSON cannot hold");
    }
    return Machines.fromJson(text);
  }

  static JoinSpec spec(RelInput input) {
    List<String> kinds = requireNonNull(input.getStringList("kinds"), "kinds");
    List<Atom> atoms = new ArrayList<>();
    List<Boolean> padded = new ArrayList<>();
    for (RelNode rows : input.getInputs()) {
      Atom atom =
          new Atom(
              Atom.Kind.valueOf(kinds.get(atoms.size())),
              rows.getRowType(),
              expressions(input, "on" + atoms.size()));
      atoms.add(atom);
      padded.addAll(Collections.nCopies(atom.fieldCount(), atom.kind() == Atom.Kind.LEFT));
    }
    List<?> matchesNull = (List<?>) requireNonNull(input.get("matches_null"), "matches_null");
    List<Variable> variables = new ArrayList<>();
    for (List<Integer> fields : requireNonNull(input.getIntegerListList("fields"), "fields")) {
      variables.add(new Variable(fields, (Boolean) matchesNull.get(variables.size())));
    }
    // The reader gives a field the type that it has in its input, before a left join adds NULLs.
    RelDataTypeFactory types = input.getCluster().getTypeFactory();
    RexShuttle nullable =
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef field) {
            return padded.get(field.getIndex())
                ? new RexInputRef(
                    field.getIndex(), types.createTypeWithNullability(field.getType(), true))
                : field;
          }

          @Override
          public RexNode visitCall(RexCall call) {
            List<RexNode> operands = apply(call.getOperands());
            // The JSON has the types of these. The reader derives the others from their operands.
            boolean isStated =
                call.isA(Set.of(SqlKind.CAST, SqlKind.SAFE_CAST, SqlKind.MINUS))
                    || (call.getOperator() instanceof SqlFunction function
                        && function.getFunctionType().isUserDefined());
            return call.clone(
                isStated
                    ? call.getType()
                    : input
                        .getCluster()
                        .getRexBuilder()
                        .deriveReturnType(call.getOperator(), operands),
                operands);
          }
        };
    return new JoinSpec(
        atoms,
        variables,
        nullable.apply(expressions(input, "predicates")),
        nullable.apply(expressions(input, "projects")),
        input.get("group") == null ? null : aggregation(input),
        input.getRowType("row_type"));
  }

  private static Aggregation aggregation(RelInput input) {
    List<Integer> filters = requireNonNull(input.getIntegerList("filters"), "filters");
    List<AggregateCall> calls = new ArrayList<>();
    if (!filters.isEmpty()) {
      for (AggregateCall call : input.getAggregateCalls("aggregates")) {
        calls.add(call.withFilter(filters.get(calls.size())));
      }
    }
    return new Aggregation(input.getBitSet("group").cardinality(), calls);
  }

  private static List<RexNode> expressions(RelInput input, String term) {
    return requireNonNullElse(input.getExpressionList(term), List.of());
  }
}
