package io.hyperrect.remote.grid;

import com.google.common.net.HostAndPort;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A worker, and how to reach it.
 *
 * @param timeout how long the worker may be silent before it counts as lost
 */
public record Endpoint(HostAndPort address, @Nullable Identity identity, Duration timeout) {
  /**
   * Runs a request as a compute job on the worker, once at most. Cancelling the future cancels the
   * job, and so does the end of this process. The future fails with {@link WorkerLostException} if
   * the worker dies or falls silent, however long the job is meant to take.
   */
  public CompletableFuture<byte[]> call(byte[] request) {
    return Link.call(this, request);
  }

  /** Whether its link is worth compressing for, as far as recent calls tell. */
  public boolean isSlow() {
    return !Link.isFast(this);
  }

  /** Another worker, reached in the same way. */
  public Endpoint at(HostAndPort other) {
    return new Endpoint(other, identity, timeout);
  }
}
