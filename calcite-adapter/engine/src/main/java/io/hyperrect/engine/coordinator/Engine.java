package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A connection's machines and threads. It holds no state of any query, and needs no closing. */
public final class Engine {
  private final EngineOptions options;
  private final Threads threads;
  private final List<Machine> machines;
  private final @Nullable Cluster cluster;

  public Engine(EngineOptions options, Threads threads) {
    this.options = options;
    this.threads = threads;
    this.cluster = options.cluster() == null ? null : Cluster.load();
    options.memory().removeLeftovers();
    this.machines =
        options.machines().list().stream()
            .<Machine>map(unused -> new SimulatedMachine(options.memory()))
            .toList();
  }

  public EngineOptions options() {
    return options;
  }

  public Threads threads() {
    return threads;
  }

  /** Null unless the options name one. */
  public @Nullable Cluster cluster() {
    return cluster;
  }

  Machine machine(int index) {
    return machines.get(index);
  }
}
