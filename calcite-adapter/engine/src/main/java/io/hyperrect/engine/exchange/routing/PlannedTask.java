package io.hyperrect.engine.exchange.routing;

import io.hyperrect.tiling.Box;

/**
 * One box of one residual query, on one machine.
 *
 * @param residual its place among the {@link RoutingPlan#residuals}
 */
public record PlannedTask(
    int machine, int residual, Box box, double predictedRows, double predictedBytes) {}
