package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.operator.join.pipeline.Pipeline;
import io.hyperrect.engine.operator.join.pipeline.PipelineRun;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;

/**
 * Joins the rows that one machine received.
 *
 * <ol>
 *   <li>{@link KeyEncoder} turns each variable's values into dense codes.
 *   <li>{@link Factoriser} replaces atoms that are only counted by weights.
 *   <li>{@link SemiJoinReducer} removes rows without partners.
 *   <li>{@link PathEnds} may make variables of further fields, which repeats the steps so far.
 *   <li>{@link TreeAggregation} finishes some aggregates, which then need none of the rest.
 *   <li>{@link JoinOrder} orders the work, from the true statistics.
 *   <li>{@link PipelinePlanner} builds tries and a pipeline of steps over them.
 *   <li>{@link PipelineRun} pushes vectors of partial results through it, on all threads.
 * </ol>
 *
 * <p>The steps are fixed loops over arrays, which the JVM compiles once for all queries. Code that
 * is generated for each query would start each run in the interpreter.
 */
public final class LocalJoin {
  private LocalJoin() {}

  /**
   * Starts the join on the calling thread, and may return before it is done. Failures go to the
   * sink.
   *
   * @param atoms each atom's rows, in pieces
   * @param kept what the join before it has left, and takes what this one leaves
   */
  public static void run(
      JoinSpec spec,
      List<List<Batch>> atoms,
      KeptIndexes kept,
      Environment environment,
      ResultSink sink) {
    long start = System.nanoTime();
    Pipeline pipeline = null;
    long rows = 0;
    try {
      environment.cancellation().check();
      BoxData data = prepare(spec, concatenate(spec, atoms), kept, environment);
      JoinSpec wider = data.box().isEmpty() ? null : PathEnds.asVariables(data, environment, sink);
      if (wider != null) {
        data = prepare(wider, data.atoms(), kept, environment);
      }
      if (!data.box().isEmpty()) {
        TreeAggregation tree = TreeAggregation.of(data, kept, environment, sink);
        if (tree == null) {
          pipeline = new PipelinePlanner(data, kept, environment, sink).plan();
        } else {
          rows = tree.run(sink);
        }
      }
    } catch (RuntimeException | Error failure) {
      sink.failed(failure);
      return;
    }
    long nanos = System.nanoTime() - start;
    if (pipeline == null) {
      sink.finished(rows, nanos);
    } else {
      PipelineRun.start(pipeline, sink, environment.threads(), environment.cancellation(), nanos);
    }
  }

  private static List<Batch> concatenate(JoinSpec spec, List<List<Batch>> pieces) {
    List<Batch> atoms = new ArrayList<>();
    for (int atom = 0; atom < pieces.size(); atom++) {
      int earlier = pieces.indexOf(pieces.get(atom));
      if (pieces.get(atom).isEmpty()) {
        atoms.add(ColumnBuilder.empty(spec.atoms().get(atom).rowType()));
      } else {
        atoms.add(earlier < atom ? atoms.get(earlier) : Batch.concat(pieces.get(atom)));
      }
    }
    return atoms;
  }

  private static BoxData prepare(
      JoinSpec spec, List<Batch> atoms, KeptIndexes kept, Environment environment) {
    FieldUses uses = new FieldUses(spec, atoms, environment);
    EncodedBox box = new KeyEncoder(spec, atoms, uses, kept, environment).encode();
    if (!box.isEmpty()) {
      box = Factoriser.apply(box, uses, kept, environment);
    }
    if (!box.isEmpty()
        && box.relations().size() > 1
        && environment.uses(Optimization.SEMI_JOIN_REDUCTION)) {
      box = SemiJoinReducer.apply(box, uses, kept, environment);
    }
    return new BoxData(spec, atoms, box, uses);
  }
}
