package io.hyperrect.engine.plan.codec;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;

/** Tells what a worker would get exactly as it is here, by sending it there and back. */
public final class Portability {
  private final ExpressionCodec codec;

  public Portability(RelDataTypeFactory types) {
    codec = new ExpressionCodec(types);
  }

  /** Whether a worker has all the functions and types that an expression uses. */
  public boolean allows(RexNode expression) {
    return codec.isPortable(expression);
  }

  public boolean allows(List<RexNode> expressions) {
    return expressions.stream().allMatch(this::allows);
  }

  /** Whether the type and its values can be sent. */
  public boolean allows(RelDataType type) {
    try {
      FrameWriter out = new FrameWriter();
      TypeCodec.write(type, out);
      return BatchCodec.canEncode(type)
          && TypeCodec.read(new FrameReader(out.finish()), codec.getTypeFactory()).equals(type);
    } catch (RuntimeException e) {
      return false;
    }
  }

  public boolean allows(Aggregation aggregation) {
    try {
      SpecCodec.write(aggregation, new FrameWriter());
      return aggregation.calls().stream().allMatch(call -> allows(call.getType()));
    } catch (Unportable e) {
      return false;
    }
  }

  /**
   * Whether a worker can run an operator, or the join of a box. Its expressions are added to a
   * list.
   */
  public boolean allows(Operation operation, List<RexNode> found) {
    List<RexNode> expressions = new ArrayList<>();
    List<RelDataType> types = new ArrayList<>();
    List<Aggregation> aggregations = new ArrayList<>();
    Consumer<JoinSpec> join =
        spec -> {
          expressions.addAll(spec.expressions());
          spec.atoms().forEach(atom -> types.add(atom.rowType()));
          aggregations.add(
              spec.aggregation() == null ? new Aggregation(0, List.of()) : spec.aggregation());
        };
    try {
      new RecordCodec(codec.getTypeFactory())
          .with(RexNode.class, (value, out) -> expressions.add(value), Portability::unread)
          .with(RelDataType.class, (value, out) -> types.add(value), Portability::unread)
          .with(Aggregation.class, (value, out) -> aggregations.add(value), Portability::unread)
          .with(JoinSpec.class, (value, out) -> join.accept(value), Portability::unread)
          .write(operation, Operation.class, new FrameWriter());
    } catch (Unportable | HyperrectException e) {
      return false;
    }
    boolean allowed =
        allows(expressions)
            && types.stream().allMatch(this::allows)
            && aggregations.stream().allMatch(this::allows);
    found.addAll(allowed ? expressions : List.of());
    return allowed;
  }

  @SuppressWarnings("TypeParameterUnusedInFormals") // It returns nothing.
  private static <T> T unread(FrameReader in) {
    throw new AssertionError("Only written");
  }
}
