package io.hyperrect.engine.schedule.report;

import java.util.List;

/** What the machines did in one run of a plan. Inputs come before their readers. */
public record PlanReport(
    List<JoinReport> joins, List<OperatorReport> operators, List<SpanReport> spans) {}
