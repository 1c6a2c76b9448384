package io.hyperrect.remote.plan;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.coordinator.BatchCalc;
import io.hyperrect.engine.file.Recipe;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import org.apache.calcite.rex.RexNode;

/**
 * The reading of a table under the data root, with its filters, for some atoms of a join.
 *
 * @param path the recipe's root, below the data root
 * @param pieces those that the filters do not rule out. Everything else refers to one by its place.
 */
public record Scan(
    List<Integer> atoms,
    Recipe recipe,
    String path,
    List<Piece> pieces,
    List<Integer> columns,
    List<Step> steps) {

  /** A filter and then a projection. */
  public record Step(List<RexNode> conditions, List<RexNode> projects) {}

  /** The same reading, for other atoms. */
  public Scan withAtoms(List<Integer> others) {
    return new Scan(others, recipe, path, pieces, columns, steps);
  }

  /** Makes the scan ready to run, over a function that reads some columns of a piece. */
  public Reader open(
      BiFunction<Piece, List<Integer>, BatchStream> file, JoinEnvironment environment) {
    List<BatchCalc> functions =
        steps.stream()
            .map(step -> new BatchCalc(step.conditions, step.projects, environment))
            .toList();
    return (piece, visitor, progress) -> {
      try (BatchStream batches = file.apply(pieces.get(piece), columns)) {
        int offset = 0;
        for (Batch batch = batches.next(); batch != null; batch = batches.next()) {
          Batch rows = batch;
          for (BatchCalc function : functions) {
            rows = function.apply(rows);
          }
          visitor.visit(rows, piece, offset);
          offset += rows.rowCount();
          progress.accept(batch.rowCount());
        }
      }
    };
  }

  /** Reads pieces. A row has the same offset in every process, and so goes to the same boxes. */
  @FunctionalInterface
  public interface Reader {
    /** Shows the piece's rows that pass, and tells {@code progress} of those that it has read. */
    void read(int piece, Pieces.Visitor visitor, IntConsumer progress);
  }

  void write(FrameWriter out) {
    SpecCodec.writeInts(atoms, out).putString(recipe.toJson()).putString(path);
    out.putCount(pieces.size());
    for (Piece piece : pieces) {
      out.putInt(piece.file()).putLong(piece.start()).putLong(piece.end());
      out.putLong(piece.firstRow()).putLong(piece.rowCount()).putInt(piece.checksum());
    }
    SpecCodec.writeInts(columns, out).putCount(steps.size());
    for (Step step : steps) {
      ExpressionCodec.write(step.conditions, out);
      ExpressionCodec.write(step.projects, out);
    }
  }

  static Scan read(FrameReader in, ExpressionCodec expressions) {
    return new Scan(
        SpecCodec.readInts(in),
        Recipe.fromJson(in.getString()),
        in.getString(),
        in.getList(
            () ->
                new Piece(
                    in.getInt(),
                    in.getLong(),
                    in.getLong(),
                    in.getLong(),
                    in.getLong(),
                    in.getInt())),
        SpecCodec.readInts(in),
        in.getList(() -> new Step(expressions.readList(in), expressions.readList(in))));
  }
}
