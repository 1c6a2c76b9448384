package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.ClusterOptions;

/** The cluster that the driver finds on its class path. It holds no state. */
public final class RemoteCluster implements Cluster {
  @Override
  public Workers find(ClusterOptions options, Cancellation cancellation) {
    return Membership.find(options, cancellation);
  }
}
