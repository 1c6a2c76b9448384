package io.hyperrect.engine.join;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.join.pipeline.Pipeline;
import io.hyperrect.engine.join.pipeline.PipelineRun;
import io.hyperrect.engine.join.pipeline.ResultSink;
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
      JoinEnvironment environment,
      ResultSink sink) {
    long start = System.nanoTime();
    Pipeline pipeline = null;
    long rows = 0;
    try {
      environment.cancellation().check();
      BoxData data = prepare(spec, atoms, kept, environment);
      if (!data.box().isEmpty()) {
        TreeAggregation tree = TreeAggregation.of(data, environment, sink);
        if (tree == null) {
          pipeline = new PipelinePlanner(data, kept, environment).plan();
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

  private static BoxData prepare(
      JoinSpec spec, List<List<Batch>> pieces, KeptIndexes kept, JoinEnvironment environment) {
    List<Batch> atoms = new ArrayList<>();
    for (int atom = 0; atom < pieces.size(); atom++) {
      int earlier = pieces.indexOf(pieces.get(atom));
      if (pieces.get(atom).isEmpty()) {
        atoms.add(ColumnBuilder.empty(spec.atoms().get(atom).rowType()));
      } else {
        atoms.add(earlier < atom ? atoms.get(earlier) : Batch.concat(pieces.get(atom)));
      }
    }
    FieldUses uses = new FieldUses(spec, atoms);
    EncodedBox box = new KeyEncoder(spec, atoms, kept, environment).encode(uses);
    if (!box.isEmpty()) {
      box = Factoriser.apply(box, uses, environment);
    }
    if (!box.isEmpty()
        && box.relations().size() > 1
        && environment.uses(Optimization.SEMI_JOIN_REDUCTION)) {
      box = SemiJoinReducer.apply(box, kept, environment);
    }
    return new BoxData(spec, atoms, box, uses);
  }
}
