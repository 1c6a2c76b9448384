package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.calcitefix.Measures;
import io.hyperrect.driver.internal.unnest.Unnesting;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.internal.rex.Backports;
import io.hyperrect.internal.rule.Correlations;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.util.CancelFlag;

/** The steps that make a query's plan one of plain logical operators, however its joins run. */
final class LogicalRewrite {

  private LogicalRewrite() {}

  /** The plan without its sub-queries and unused columns. */
  static RelNode apply(
      RelNode root,
      EngineOptions options,
      RelMetadataProvider metadata,
      BiFunction<Program, RelNode, RelNode> run) {
    root.getCluster().setMetadataProvider(metadata);
    root.getCluster().invalidateMetadataQuery();
    RelNode rel = AsofJoins.remove(root);
    PlanFeatures features = new PlanFeatures(rel);
    boolean engineJoins = features.columnar && options.uses(Optimization.SUB_QUERY_JOINS);
    UnaryOperator<RelNode> unnest =
        nested -> {
          RelNode plain =
              Unnesting.apply(
                  run.apply(Correlations.declare(), nested), engineJoins, cancellationOf(nested));
          return new PlanFeatures(plain).subQueries
              ? run.apply(Programs.subQuery(metadata), plain)
              : plain;
        };
    if (features.subQueries) {
      rel = unnest.apply(rel);
    }
    if (features.measures) {
      rel = unnest.apply(Measures.expand(rel));
      // A measure that is read outside an aggregate is expanded as the two projections merge.
      Program inline =
          Programs.hep(
              List.of(CoreRules.FILTER_PROJECT_TRANSPOSE, CoreRules.PROJECT_MERGE), true, metadata);
      rel = run.apply(Steps.sequence(Backports.TRIM, inline), rel);
    }
    return features.measures || features.hidesColumns || features.databases || !features.columnar
        ? run.apply(Backports.TRIM, rel)
        : rel;
  }

  private static Cancellation cancellationOf(RelNode rel) {
    CancelFlag flag = rel.getCluster().getPlanner().getContext().unwrap(CancelFlag.class);
    return () -> {
      if (flag != null && flag.isCancelRequested()) {
        throw new HyperrectException(ErrorCode.CANCELLED, "The query was cancelled");
      }
    };
  }
}
