package io.hyperrect.engine.exchange;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.routing.AtomRouter;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.rel.JoinSpec;

/** One atom of a join: each row goes to the tasks whose boxes it meets. */
public record TilePartitioner(JoinSpec spec, int atom, RoutingPlan plan) implements Partitioner {
  /** The partitioner for an atom of so many rows, which is a broadcast if that does the same. */
  public static Partitioner of(JoinSpec spec, int atom, RoutingPlan plan, long rows) {
    return AtomRouter.broadcasts(spec, atom, plan) && plan.atoms().get(atom).rows() == rows
        ? new BroadcastPartitioner(plan.tasks().size(), null)
        : new TilePartitioner(spec, atom, plan);
  }

  @Override
  public Sender open(AtomRouter.Destination destination) {
    AtomRouter router = new AtomRouter(spec, atom, plan, destination);
    return new Sender() {
      @Override
      public void visit(Batch rows, int piece, int offset) {
        router.route(rows, piece, offset);
      }

      @Override
      public void finish() {
        router.finish();
      }
    };
  }

  @Override
  public boolean usesPositions() {
    int own = spec.variables().size() + atom;
    return spec.atoms().get(atom).isInner()
        && plan.tasks().stream().anyMatch(task -> task.box().side(own) < 1);
  }
}
