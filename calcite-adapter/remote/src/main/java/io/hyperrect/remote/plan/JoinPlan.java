package io.hyperrect.remote.plan;

import com.google.common.collect.ImmutableSortedMap;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.statistics.RoutingOptions;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.rel.JoinSpec;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.UUID;
import org.apache.calcite.adapter.java.JavaTypeFactory;

/**
 * What every worker is told of a join before any row moves.
 *
 * @param kept the atoms that are results of earlier rounds, each with the session that has them
 * @param keeps whether the results stay on the workers, for a later round
 * @param measured whether received bytes are counted
 * @param timeout how long another worker may be silent
 */
public record JoinPlan(
    Dialect dialect,
    JoinSpec spec,
    List<Scan> scans,
    SortedMap<Integer, UUID> kept,
    boolean keeps,
    RoutingOptions routing,
    boolean measured,
    Duration timeout) {

  /** Whether it neither takes from another round nor gives to one. */
  public boolean isOnlyRound() {
    return kept.isEmpty() && !keeps;
  }

  public void write(FrameWriter out) {
    dialect.write(out);
    SpecCodec.write(spec, out);
    out.putCount(scans.size());
    scans.forEach(scan -> scan.write(out));
    out.putCount(kept.size());
    kept.forEach((atom, session) -> out.putInt(atom).putString(session.toString()));
    out.putBoolean(keeps);
    out.putInt(routing.machines()).putLong(routing.seed()).putCount(routing.disabled().size());
    routing.disabled().forEach(optimization -> out.putString(optimization.name()));
    out.putBoolean(measured).putLong(timeout.toMillis());
  }

  /** Reads a plan, with the type factories that this process has, by {@link Dialect#signature}. */
  public static JoinPlan read(FrameReader in, Map<String, JavaTypeFactory> types) {
    Dialect dialect = Dialect.read(in, types);
    ExpressionCodec expressions = new ExpressionCodec(dialect.getTypeFactory());
    return new JoinPlan(
        dialect,
        SpecCodec.read(in, dialect.getTypeFactory()),
        in.getList(() -> Scan.read(in, expressions)),
        ImmutableSortedMap.copyOf(
            in.getList(() -> Map.entry(in.getInt(), UUID.fromString(in.getString())))),
        in.getBoolean(),
        new RoutingOptions(
            in.getInt(),
            in.getLong(),
            Set.copyOf(in.getList(() -> Optimization.valueOf(in.getString())))),
        in.getBoolean(),
        Duration.ofMillis(in.getLong()));
  }
}
