package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.rel.JoinSpec;
import java.util.List;

/** The semi-join reduction of the local join by itself, for atoms that are yet to be routed. */
public final class AtomReduction {
  private AtomReduction() {}

  /** The atoms without most of the rows that have no partner. One that loses few is not copied. */
  public static List<Batch> of(JoinSpec spec, List<Batch> atoms, Environment environment) {
    KeptIndexes none = new KeptIndexes(null);
    EncodedBox box =
        new KeyEncoder(spec, atoms, FieldUses.ofAllRows(spec), none, environment).encode();
    List<Relation> relations = SemiJoinReducer.reduceFully(box, environment);
    return environment
        .threads()
        .map(
            atoms.size(),
            atom -> {
              int[] rows = relations.get(atom).rows();
              return rows == null
                  ? atoms.get(atom)
                  : atoms.get(atom).gather(rows, relations.get(atom).rowCount());
            });
  }
}
