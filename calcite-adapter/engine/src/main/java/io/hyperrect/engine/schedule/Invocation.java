package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.ForeignRows;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * A plan with all that one run of it needs.
 *
 * @param foreignRows opens each of the plan's {@link ForeignRows}, on the thread that reads the
 *     result
 * @param listener hears what the machines did, when the run ends. Without one they measure less.
 */
public record Invocation(
    PlanNode plan,
    GeneratedCode code,
    Environment environment,
    BiFunction<Integer, RelDataType, BatchStream> foreignRows,
    Consumer<String> warnings,
    @Nullable Consumer<PlanReport> listener) {}
