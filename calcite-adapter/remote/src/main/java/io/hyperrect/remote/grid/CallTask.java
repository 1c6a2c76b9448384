package io.hyperrect.remote.grid;

import io.hyperrect.engine.runtime.Background;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.ignite.Ignite;
import org.apache.ignite.cluster.ClusterNode;
import org.apache.ignite.compute.ComputeJob;
import org.apache.ignite.compute.ComputeJobContext;
import org.apache.ignite.compute.ComputeJobResult;
import org.apache.ignite.compute.ComputeTaskAdapter;
import org.apache.ignite.resources.IgniteInstanceResource;
import org.apache.ignite.resources.JobContextResource;
import org.jspecify.annotations.Nullable;

/** The one compute task that a worker runs: a request, answered on the node that received it. */
@SuppressWarnings("NullAway.Init") // Ignite sets the annotated fields.
public final class CallTask extends ComputeTaskAdapter<byte[], byte[]> {
  static final String NAME = "io.hyperrect.remote.grid.CallTask";

  @IgniteInstanceResource private transient Ignite ignite;

  @Override
  public Map<? extends ComputeJob, ClusterNode> map(List<ClusterNode> nodes, byte[] request) {
    return Map.of(
        new Job(GridNode.handlerOf(ignite.name()), request), ignite.cluster().localNode());
  }

  @Override
  public byte[] reduce(List<ComputeJobResult> results) {
    return results.get(0).getData();
  }

  /** Holds no thread while it waits: Ignite calls it again once the reply is there. */
  private static final class Job implements ComputeJob {
    private final transient GridNode.Handler handler;
    private final transient CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
    private final transient byte[] request;
    private transient volatile @Nullable CompletableFuture<byte[]> reply;

    @JobContextResource private transient ComputeJobContext context;

    Job(GridNode.Handler handler, byte[] request) {
      this.handler = handler;
      this.request = request;
    }

    @Override
    public @Nullable Object execute() {
      CompletableFuture<byte[]> known = reply;
      CompletableFuture<byte[]> future = known == null ? handler.answer(request) : known;
      if (future.isDone()) {
        return future.isCancelled() ? null : future.join();
      }
      reply = future;
      // This comes first, since holding a job that is being cancelled can throw.
      CompletableFuture<?> unusedCancel = cancelled.thenRun(() -> future.cancel(false));
      context.holdcc();
      CompletableFuture<?> unusedResume =
          future.whenCompleteAsync((bytes, failure) -> context.callcc(), Background.THREADS);
      return null;
    }

    @Override
    public void cancel() {
      cancelled.complete(true);
    }
  }
}
