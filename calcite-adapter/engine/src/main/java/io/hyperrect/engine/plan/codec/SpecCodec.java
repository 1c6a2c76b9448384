package io.hyperrect.engine.plan.codec;

import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/** A join as data. */
public final class SpecCodec {
  private SpecCodec() {}

  public static void write(JoinSpec spec, FrameWriter out) {
    out.putCount(spec.atoms().size());
    for (Atom atom : spec.atoms()) {
      TypeCodec.write(atom.rowType(), out.putString(atom.kind().name()));
      ExpressionCodec.write(atom.conditions(), out);
    }
    out.putCount(spec.variables().size());
    spec.variables()
        .forEach(variable -> writeInts(variable.fields(), out).putBoolean(variable.matchesNull()));
    ExpressionCodec.write(spec.predicates(), out);
    ExpressionCodec.write(spec.projects(), out);
    Aggregation aggregation = spec.aggregation();
    out.putBoolean(aggregation != null);
    if (aggregation != null) {
      write(aggregation, out);
    }
    TypeCodec.write(spec.rowType(), out);
  }

  public static JoinSpec read(FrameReader in, RelDataTypeFactory types) {
    ExpressionCodec expressions = new ExpressionCodec(types);
    return new JoinSpec(
        in.getList(
            () ->
                new Atom(
                    Atom.Kind.valueOf(in.getString()),
                    TypeCodec.read(in, types),
                    expressions.readList(in))),
        in.getList(() -> new Variable(readInts(in), in.getBoolean())),
        expressions.readList(in),
        expressions.readList(in),
        in.getBoolean() ? readAggregation(in, types) : null,
        TypeCodec.read(in, types));
  }

  static void write(Aggregation aggregation, FrameWriter out) {
    out.putInt(aggregation.groupCount()).putCount(aggregation.calls().size());
    for (AggregateCall call : aggregation.calls()) {
      out.putString(AggregateCalls.kindOf(call).name());
      writeInts(call.getArgList(), out).putInt(call.filterArg);
      TypeCodec.write(call.getType(), out);
      RecordCodec.writeCollation(call.getCollation(), out.putBoolean(call.isDistinct()));
    }
  }

  static Aggregation readAggregation(FrameReader in, RelDataTypeFactory types) {
    return new Aggregation(in.getInt(), in.getList(() -> readCall(in, types)));
  }

  private static FrameWriter writeInts(List<Integer> values, FrameWriter out) {
    return out.putInts(values.stream().mapToInt(Integer::intValue).toArray(), values.size());
  }

  private static List<Integer> readInts(FrameReader in) {
    return Arrays.stream(in.getInts()).boxed().toList();
  }

  private static AggregateCall readCall(FrameReader in, RelDataTypeFactory types) {
    return AggregateCalls.create(
            AggregateKind.valueOf(in.getString()),
            readInts(in),
            in.getInt(),
            TypeCodec.read(in, types))
        .withDistinct(in.getBoolean())
        .withCollation(RecordCodec.readCollation(in));
  }
}
