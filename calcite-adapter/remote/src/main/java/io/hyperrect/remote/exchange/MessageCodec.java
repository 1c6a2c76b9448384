package io.hyperrect.remote.exchange;

import io.hyperrect.engine.data.bitmap.Bitmap;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.codec.PackedCodec;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.plan.codec.RecordCodec;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Cluster;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/** The binary form of a query's messages and replies. */
public final class MessageCodec {
  private final RecordCodec records;
  private final RecordCodec deflating;

  public MessageCodec(Cluster.QuerySetup query) {
    RelDataTypeFactory types = query.context().getTypeFactory();
    records = codec(types);
    deflating = codec(types);
    if (!query.disabled().contains(Optimization.LINK_COMPRESSION)) {
      records.with(
          Batch.class, (rows, out) -> PackedCodec.write(rows, false, out), PackedCodec::read);
      deflating.with(
          Batch.class, (rows, out) -> PackedCodec.write(rows, true, out), PackedCodec::read);
    }
  }

  /** Writes a request. For a slow link it is compressed, and asks for its reply to be. */
  public void write(Message<?> message, boolean slowLink, FrameWriter out) {
    (slowLink ? deflating : records).write(message, Message.class, out.putBoolean(slowLink));
  }

  /** Has a machine carry out a request, and adds the reply to a frame. */
  public FrameWriter answer(FrameReader in, Machine machine, FrameWriter out) {
    boolean slowLink = in.getBoolean();
    Message<?> message = records.read(Message.class, in);
    in.finish();
    (slowLink ? deflating : records).write(machine.call(message), Record.class, out);
    return out;
  }

  @SuppressWarnings({"unchecked", "UnusedVariable"}) // A message has one kind of reply.
  public <R extends Record> R readReply(Message<R> message, FrameReader in) {
    return (R) records.read(Record.class, in);
  }

  private static RecordCodec codec(RelDataTypeFactory types) {
    return new RecordCodec(types)
        .with(
            Bitmap.class,
            (rows, out) -> out.putBytes(rows.toBytes()),
            in -> Bitmap.fromBytes(in.getBytes()))
        .with(
            RoutingPlan.class,
            (plan, out) -> out.putBytes(plan.toBytes()),
            in -> RoutingPlan.fromBytes(in.getBytes()))
        .with(
            TableDescriptor.class,
            (table, out) -> out.putString(table.toJson()),
            in -> TableDescriptor.fromJson(in.getString()));
  }
}
