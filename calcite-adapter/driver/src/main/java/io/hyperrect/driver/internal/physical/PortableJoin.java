package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.plan.codec.Portability;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * A join as the part that workers can run, and the rest, which the coordinator does to their rows.
 *
 * @param lacking the expressions that use a function or a type that a worker lacks
 */
record PortableJoin(
    JoinSpec listing, List<RexNode> conditions, List<RexNode> projects, List<RexNode> lacking) {
  /** Null if the workers can run all of it, or cannot even be sent the atoms and match them. */
  static @Nullable PortableJoin of(JoinSpec spec, RelDataTypeFactory types) {
    Portability portable = new Portability(types);
    if (!spec.atoms().stream()
        .allMatch(atom -> portable.allows(atom.rowType()) && portable.allows(atom.conditions()))) {
      return null;
    }
    List<RexNode> lacking =
        Stream.concat(
                spec.predicates().stream().filter(each -> !portable.allows(each)),
                spec.projects().stream()
                    .filter(each -> !portable.allows(each) || !portable.allows(each.getType())))
            .toList();
    Aggregation aggregation = spec.aggregation();
    if (lacking.isEmpty()
        && portable.allows(spec.rowType())
        && (aggregation == null || portable.allows(aggregation))) {
      return null;
    }
    // A predicate that can fail may rely on one that stays here to keep bad rows away.
    boolean guarded = spec.predicates().stream().anyMatch(lacking::contains);
    List<RexNode> sent = new ArrayList<>();
    List<RexNode> kept = new ArrayList<>();
    for (RexNode predicate : spec.predicates()) {
      boolean stays = lacking.contains(predicate) || (guarded && RexTraits.mayFail(predicate));
      (stays ? kept : sent).add(predicate);
    }
    List<RexNode> fields = new ArrayList<>();
    List<RexNode> conditions = RexTraits.renumber(kept, fields);
    List<RexNode> projects = RexTraits.renumber(spec.projects(), fields);
    RexBuilder builder = new RexBuilder(types);
    if (fields.isEmpty()) {
      fields.add(builder.makeLiteral(true));
    }
    JoinSpec listing =
        new JoinSpec(
            spec.atoms(),
            spec.variables(),
            sent,
            fields,
            null,
            RexUtil.createStructType(types, fields));
    return new PortableJoin(listing, conditions, projects, lacking);
  }
}
