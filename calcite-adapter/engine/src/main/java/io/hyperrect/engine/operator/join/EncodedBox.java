package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.operator.join.index.Relation;
import java.util.List;

/** A box's atoms as relations of codes, with each variable's domain. */
record EncodedBox(List<Relation> relations, List<Domain> domains) {
  /** Whether an atom that every result needs has no rows. */
  boolean isEmpty() {
    return relations.stream().anyMatch(each -> each.isRequired() && each.rowCount() == 0);
  }
}
