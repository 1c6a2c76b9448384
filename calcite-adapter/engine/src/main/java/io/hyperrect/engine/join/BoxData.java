package io.hyperrect.engine.join;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.expression.Rows;
import io.hyperrect.engine.join.index.Relation;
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
  Rows rowsOf(Relation relation, Selection rows) {
    return Rows.of(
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
