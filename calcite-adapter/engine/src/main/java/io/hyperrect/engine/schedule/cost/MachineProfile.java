package io.hyperrect.engine.schedule.cost;

import io.hyperrect.model.CostFunction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a worker.
 *
 * @param id of its process, which one that is started again does not have
 * @param statedCost of its link, unless that is to be measured
 * @param statedSpeed of its joins, in the unit of the stated weight, or 0
 * @param linkRate in bytes a second, or 0 if it has not been measured
 * @param joinSpeed in bytes a second, or 0 if it has not been measured
 * @param pace the share of the last few seconds in which its process ran
 * @param memory its budget
 * @param dataRoots its data root as given and without links, or none
 * @param typeSystems the signatures of those that it has
 */
public record MachineProfile(
    String name,
    String id,
    @Nullable CostFunction statedCost,
    double statedSpeed,
    double linkRate,
    double joinSpeed,
    double pace,
    long memory,
    List<String> dataRoots,
    List<String> typeSystems) {
  public boolean isMeasured() {
    return linkRate > 0;
  }

  public MachineProfile withPace(double value) {
    return new MachineProfile(
        name,
        id,
        statedCost,
        statedSpeed,
        linkRate,
        joinSpeed,
        value,
        memory,
        dataRoots,
        typeSystems);
  }
}
