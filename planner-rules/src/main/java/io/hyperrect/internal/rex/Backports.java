package io.hyperrect.internal.rex;

import java.util.Set;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql2rel.RelFieldTrimmer;
import org.apache.calcite.tools.Program;
import org.apache.calcite.util.ImmutableBitSet;

/** Stand-ins for what Calcite has gained since the oldest version that these rules run on. */
public final class Backports {
  /** {@code Programs.trim()}, which came with 1.41. */
  public static final Program TRIM =
      (planner, rel, traits, materializations, lattices) ->
          new RelFieldTrimmer(null, RelFactories.LOGICAL_BUILDER.create(rel.getCluster(), null))
              .trim(rel);

  private Backports() {}

  /** {@code Aggregate.hasEmptyGroup()}, which came with 1.41. */
  public static boolean hasEmptyGroup(Aggregate aggregate) {
    return aggregate.getGroupSets().contains(ImmutableBitSet.of());
  }

  /** The call with the type that it has over another input, in place of {@code adaptTo}. */
  @SuppressWarnings("deprecation") // Its successor came with 1.41.
  public static AggregateCall retype(AggregateCall call, RelNode input, boolean hasEmptyGroup) {
    return call.adaptTo(input, call.getArgList(), call.filterArg, -1, hasEmptyGroup ? 0 : 1);
  }

  /** The type that a call's function gives it over an input. */
  @SuppressWarnings("deprecation") // Its successor came with 1.41.
  public static RelDataType inferType(AggregateCall call, RelNode input, boolean hasEmptyGroup) {
    return AggregateCall.create(
            call.getAggregation(),
            call.isDistinct(),
            call.isApproximate(),
            call.ignoreNulls(),
            call.rexList,
            call.getArgList(),
            call.filterArg,
            call.distinctKeys,
            call.getCollation(),
            hasEmptyGroup ? 0 : 1,
            input,
            null,
            null)
        .getType();
  }

  /** An ORDER BY key without DESC and NULLS FIRST or LAST, as {@code SqlUtil} now gives it. */
  public static SqlNode stripOrderModifiers(SqlNode key) {
    return key.isA(Set.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST))
        ? stripOrderModifiers(((SqlCall) key).operand(0))
        : key;
  }
}
