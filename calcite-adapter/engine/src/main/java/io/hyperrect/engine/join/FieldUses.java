package io.hyperrect.engine.join;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.RexTraits;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Where the join finds the fields that its predicates and projects read. A key is decoded from its
 * variable where all the variable's columns hold the very same values. Any other field is read from
 * a row, so its atom must be listed and cannot just be counted.
 */
final class FieldUses {
  private final JoinSpec spec;
  private final Map<Integer, Integer> decodedFrom = new HashMap<>();
  private final Set<Integer> listedAtoms = new HashSet<>();

  FieldUses(JoinSpec spec, List<Batch> atoms) {
    this.spec = spec;
    ImmutableBitSet read = RexTraits.fields(spec.expressions());
    for (int atom = 0; atom < atoms.size(); atom++) {
      if (!spec.atoms().get(atom).conditions().isEmpty()) {
        listedAtoms.add(atom);
      }
    }
    for (int variable = 0; variable < spec.variables().size(); variable++) {
      List<Integer> fields = spec.variables().get(variable).fields();
      for (int field : fields) {
        if (read.get(field)
            && spec.atoms().get(spec.atomOf(field)).isInner()
            && holdSameValues(fields, atoms)) {
          decodedFrom.put(field, variable);
        }
      }
    }
    for (int field : read) {
      if (!decodedFrom.containsKey(field)) {
        listedAtoms.add(spec.atomOf(field));
      }
    }
  }

  /** The variable that a field is decoded from, or null if it is read from its atom's row. */
  @Nullable Integer variableOf(int field) {
    return decodedFrom.get(field);
  }

  boolean isDecoded(int variable) {
    return decodedFrom.containsValue(variable);
  }

  boolean isListed(int atom) {
    return listedAtoms.contains(atom);
  }

  /** Not so for 0.0 and -0.0, for 1.5 and 1.50, or for an INTEGER and a BIGINT. */
  private boolean holdSameValues(List<Integer> fields, List<Batch> atoms) {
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
}
