package io.hyperrect.remote.worker;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.grid.Identity;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.jspecify.annotations.Nullable;

/**
 * How a worker runs.
 *
 * @param join workers of the cluster to join; none starts a new one
 * @param identity for mutual TLS on all its ports
 * @param statedCost a machines file with its one machine, or empty to have it measured
 * @param statedSpeed of its joins, in the unit of the stated weight, or 0
 * @param typeFactories those of the coordinators that it serves
 * @param errors puts a failure of a query into words
 */
public record WorkerOptions(
    InetSocketAddress listen,
    List<HostAndPort> join,
    @Nullable Identity identity,
    String statedCost,
    double statedSpeed,
    @Nullable Path dataRoot,
    Memory memory,
    int threads,
    List<JavaTypeFactory> typeFactories,
    Function<Throwable, HyperrectException> errors,
    WorkerListener listener) {}
