package io.hyperrect.remote.exchange;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import java.util.List;

/**
 * What a worker tells each of its queries about once a second.
 *
 * @param pace the share of the last few seconds in which it ran
 * @param leaving whether it was told to stop
 * @param members the workers of its cluster
 */
public record Heartbeat(double pace, boolean leaving, List<HostAndPort> members) {
  public FrameWriter write(FrameWriter out) {
    out.putDouble(pace).putBoolean(leaving).putCount(members.size());
    members.forEach(member -> out.putString(member.toString()));
    return out;
  }

  static Heartbeat read(FrameReader in) {
    return new Heartbeat(
        in.getDouble(), in.getBoolean(), in.getList(() -> HostAndPort.fromString(in.getString())));
  }
}
