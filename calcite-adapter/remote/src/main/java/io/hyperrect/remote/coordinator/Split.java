package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.coordinator.AggregateSource;
import io.hyperrect.engine.coordinator.CalcSource;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.RexTraits;
import io.hyperrect.remote.plan.Portability;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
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
record Split(JoinSpec remote, UnaryOperator<Source> rest, List<RexNode> lacking) {
  /** Null if the atoms themselves cannot be sent or matched there. */
  static @Nullable Split of(JoinSpec spec, RelDataTypeFactory types) {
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
      return new Split(spec, UnaryOperator.identity(), lacking);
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
    return new Split(
        listing,
        rows -> {
          CalcSource calc = new CalcSource(rows, conditions, projects);
          return aggregation == null
              ? calc
              : AggregateSource.of(calc, aggregation, spec.rowType(), types);
        },
        lacking);
  }
}
