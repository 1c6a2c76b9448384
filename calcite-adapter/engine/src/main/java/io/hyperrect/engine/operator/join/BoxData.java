package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.rel.JoinSpec;
import java.util.List;

/** A box's join with its rows, encoded and reduced. */
record BoxData(JoinSpec spec, List<Batch> atoms, EncodedBox box, FieldUses uses) {
  /** Whether a field can be read from a relation's rows alone. */
  boolean holds(Relation relation, int field) {
    Integer variable = uses.variableOf(field);
    return variable == null
        ? spec.atomOf(field) == relation.atom()
        : relation.variables().contains(variable);
  }

  /** Some rows of a relation, as the input of expressions on the fields that it holds. */
  InputRows rowsOf(Relation relation, Selection rows) {
    return InputRows.of(
        (field, selection) ->
            read(relation, field, selection == null ? rows : rows.narrow(selection)),
        rows.count());
  }

  private Column read(Relation relation, int field, Selection rows) {
    Integer variable = uses.variableOf(field);
    if (variable != null) {
      int[] codes = rows.pick(relation.codes(variable).values());
      return box.domains().get(variable).decoder().read(codes, codes.length);
    }
    int[] origins = relation.rows();
    return atoms
        .get(relation.atom())
        .column(spec.columnOf(field))
        .gather(origins == null ? rows.rows() : rows.pick(origins), rows.count());
  }
}
