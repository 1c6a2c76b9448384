package io.hyperrect.engine.schedule.report;

/**
 * When a machine ran a fragment, sent rows or gathered statistics.
 *
 * @param id that of the {@link OperatorReport} that took most of the time, or 0 if there is none
 * @param startMillis counted from the start of the plan's run, as its end is
 */
public record SpanReport(
    String machine, int id, String name, double startMillis, double endMillis) {}
