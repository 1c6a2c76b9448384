package io.hyperrect.remote.exchange;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Cluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.adapter.java.JavaTypeFactory;

/**
 * What opens a session on a worker.
 *
 * @param workers the addresses by which the query's workers reach each other
 * @param own this worker's place among them
 * @param timeout how long another may be silent
 */
public record SessionSetup(
    Cluster.QuerySetup query, List<HostAndPort> workers, int own, Duration timeout) {
  public void write(FrameWriter out) {
    query.context().write(out);
    out.putCount(query.disabled().size());
    query.disabled().forEach(optimization -> out.putString(optimization.name()));
    out.putBoolean(query.measured()).putInt(query.firstWorker()).putCount(workers.size());
    workers.forEach(worker -> out.putString(worker.toString()));
    out.putInt(own).putLong(timeout.toMillis());
  }

  /** Reads one, with this process's type factories by {@link EvaluationContext#signature}. */
  public static SessionSetup read(FrameReader in, Map<String, JavaTypeFactory> types) {
    return new SessionSetup(
        new Cluster.QuerySetup(
            EvaluationContext.read(in, types),
            Set.copyOf(in.getList(() -> Optimization.valueOf(in.getString()))),
            in.getBoolean(),
            in.getInt()),
        in.getList(() -> HostAndPort.fromString(in.getString())),
        in.getInt(),
        Duration.ofMillis(in.getLong()));
  }
}
