package io.hyperrect.remote.plan;

import io.hyperrect.engine.wire.BatchCodec;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.rel.Aggregation;
import java.util.List;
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
}
