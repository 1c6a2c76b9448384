package io.hyperrect.remote.plan;

import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;

/** A join as data. */
final class SpecCodec {
  private SpecCodec() {}

  static void write(JoinSpec spec, FrameWriter out) {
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

  static JoinSpec read(FrameReader in, RelDataTypeFactory types) {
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
        in.getBoolean()
            ? new Aggregation(in.getInt(), in.getList(() -> readCall(in, types)))
            : null,
        TypeCodec.read(in, types));
  }

  static void write(Aggregation aggregation, FrameWriter out) {
    out.putInt(aggregation.groupCount()).putCount(aggregation.calls().size());
    for (AggregateCall call : aggregation.calls()) {
      Operators.write(standard(call.getAggregation()), out);
      writeInts(call.getArgList(), out.putBoolean(call.isDistinct())).putInt(call.filterArg);
      TypeCodec.write(call.getType(), out);
    }
  }

  static FrameWriter writeInts(List<Integer> values, FrameWriter out) {
    return out.putInts(values.stream().mapToInt(Integer::intValue).toArray(), values.size());
  }

  static List<Integer> readInts(FrameReader in) {
    return Arrays.stream(in.getInts()).boxed().toList();
  }

  /** Rules make copies of these functions, and the engine goes by the kind alone. */
  private static SqlAggFunction standard(SqlAggFunction function) {
    return Stream.of(
            SqlStdOperatorTable.COUNT,
            SqlStdOperatorTable.SUM,
            SqlStdOperatorTable.SUM0,
            SqlStdOperatorTable.MIN,
            SqlStdOperatorTable.MAX)
        .filter(each -> each.getKind() == function.getKind())
        .findFirst()
        .orElse(function);
  }

  private static AggregateCall readCall(FrameReader in, RelDataTypeFactory types) {
    SqlAggFunction function = (SqlAggFunction) Operators.read(in);
    boolean distinct = in.getBoolean();
    List<Integer> arguments = readInts(in);
    int filter = in.getInt();
    RelDataType type = TypeCodec.read(in, types);
    return AggregateCall.create(
        SqlParserPos.ZERO,
        function,
        distinct,
        false,
        false,
        List.of(),
        arguments,
        filter,
        null,
        RelCollations.EMPTY,
        type,
        null);
  }
}
