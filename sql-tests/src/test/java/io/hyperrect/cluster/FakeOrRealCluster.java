package io.hyperrect.cluster;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.remote.coordinator.RemoteCluster;

/** The cluster that the driver finds on the tests' class path. */
public final class FakeOrRealCluster implements Cluster {
  private final Cluster real = new RemoteCluster();

  @Override
  public Workers find(ClusterOptions options, Cancellation cancellation) {
    FakeCluster fake = FakeCluster.at(options.addresses().get(0));
    return fake == null ? real.find(options, cancellation) : fake.find();
  }
}
