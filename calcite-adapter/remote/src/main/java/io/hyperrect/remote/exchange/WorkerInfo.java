package io.hyperrect.remote.exchange;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.Machines;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a worker says of itself.
 *
 * @param address by which the other workers reach it
 * @param members the workers of its cluster, itself among them
 * @param statedCost a machines file with its one machine, or empty
 * @param statedSpeed of its joins, in the unit of the stated weight, or 0
 * @param linkRate in bytes a second, or 0 if it has not been measured
 * @param joinSpeed in bytes a second, or 0 if it has not been measured
 * @param pace the share of the last few seconds in which it ran
 * @param dataRoots its data root as given and without links, or none
 * @param typeSystems the signatures of those that it has
 * @param spilledBytes all that it has written to disk since it started
 * @param sessions how many queries it is taking part in
 */
public record WorkerInfo(
    String id,
    HostAndPort address,
    List<HostAndPort> members,
    String statedCost,
    double statedSpeed,
    double linkRate,
    double joinSpeed,
    double pace,
    int threads,
    long memory,
    long usedMemory,
    long spilledBytes,
    int sessions,
    List<String> dataRoots,
    List<String> typeSystems) {

  /** The cost function that it states, if it does. */
  public @Nullable CostFunction cost() {
    return statedCost.isEmpty() ? null : Machines.fromJson(statedCost).get(0).cost();
  }

  public boolean isMeasured() {
    return linkRate > 0;
  }

  public FrameWriter write(FrameWriter out) {
    out.putString(id).putString(address.toString());
    writeAll(members, out).putString(statedCost).putDouble(statedSpeed);
    out.putDouble(linkRate).putDouble(joinSpeed).putDouble(pace);
    out.putInt(threads).putLong(memory).putLong(usedMemory).putLong(spilledBytes).putInt(sessions);
    return writeAll(typeSystems, writeAll(dataRoots, out));
  }

  public static WorkerInfo read(FrameReader in) {
    return new WorkerInfo(
        in.getString(),
        HostAndPort.fromString(in.getString()),
        in.getList(() -> HostAndPort.fromString(in.getString())),
        in.getString(),
        in.getDouble(),
        in.getDouble(),
        in.getDouble(),
        in.getDouble(),
        in.getInt(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getInt(),
        in.getList(in::getString),
        in.getList(in::getString));
  }

  private static FrameWriter writeAll(List<?> values, FrameWriter out) {
    out.putCount(values.size());
    values.forEach(value -> out.putString(value.toString()));
    return out;
  }
}
