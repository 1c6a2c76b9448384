package io.hyperrect.remote.exchange;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.wire.BatchCodec;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.Endpoint;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends rows to one worker's tasks. It holds a bounded number of bytes, and past that makes its
 * callers wait, so a slow link slows the reading and nothing piles up.
 */
public final class Outbox implements Inlet {
  /** One message is on the link while the reply to another is on its way back. */
  private static final int MESSAGES_IN_FLIGHT = 3;

  private static final long LEAST_MESSAGE_BYTES = 1 << 14;
  private static final long MOST_MESSAGE_BYTES = 1 << 20;

  /** A message is sized to take about this long, so that a heartbeat never waits long behind it. */
  private static final long MESSAGE_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  private static final long POLL_MILLIS = 50;

  private final Endpoint worker;
  private final UUID session;
  private final long capacity;
  private final Cancellation cancellation;
  private final Deque<Parcel> queue = new ArrayDeque<>();
  private long heldBytes;
  private long messageBytes = 2 * LEAST_MESSAGE_BYTES;
  private int senders;
  private @Nullable Throwable failure;

  /** Some rows of an atom for a task: a batch, or else the bytes of a bitmap. */
  private record Parcel(int task, int atom, @Nullable Batch rows, byte[] bitmap, long bytes) {
    static Parcel of(int task, int atom, Batch rows) {
      return new Parcel(task, atom, rows, new byte[0], rows.bytes());
    }

    void write(FrameWriter out) {
      out.putInt(task).putInt(atom).putBoolean(rows != null);
      if (rows != null) {
        BatchCodec.write(rows, out);
      } else {
        out.putBytes(bitmap);
      }
    }
  }

  /** An outbox that holds about so many bytes. */
  public Outbox(Endpoint worker, UUID session, long capacity, Cancellation cancellation) {
    this.worker = worker;
    this.session = session;
    this.capacity = Math.max(capacity, MESSAGES_IN_FLIGHT * LEAST_MESSAGE_BYTES);
    this.cancellation = cancellation;
  }

  /** Reads the arguments of a {@link Request#DELIVER}, and hands them on. */
  public static void unpack(FrameReader in, Inlet tasks) {
    for (int left = in.getCount(); left > 0; left--) {
      int task = in.getInt();
      int atom = in.getInt();
      if (in.getBoolean()) {
        tasks.rows(task, atom, BatchCodec.read(in));
      } else {
        tasks.bitmap(task, atom, Bitmap.fromBytes(in.getBytes()));
      }
    }
    in.finish();
  }

  @Override
  public void rows(int task, int atom, Batch rows) {
    BatchCodec.split(rows, messageBytes()).forEach(part -> add(Parcel.of(task, atom, part)));
  }

  @Override
  public void bitmap(int task, int atom, Bitmap rows) {
    byte[] bytes = rows.toBytes();
    add(new Parcel(task, atom, null, bytes, bytes.length));
  }

  @Override
  public synchronized void flush() {
    awaitUntil(() -> senders == 0);
  }

  private synchronized long messageBytes() {
    return messageBytes;
  }

  private synchronized void add(Parcel parcel) {
    awaitUntil(() -> heldBytes < capacity);
    queue.add(parcel);
    heldBytes += parcel.bytes;
    if (senders < MESSAGES_IN_FLIGHT) {
      senders++;
      Background.onFailure(Background.run(this::sendAll), this::fail);
    }
  }

  private void sendAll() {
    for (List<Parcel> parcels = take(); !parcels.isEmpty(); parcels = take()) {
      List<Parcel> message = parcels;
      Consumer<FrameWriter> arguments =
          out -> {
            out.putCount(message.size());
            message.forEach(parcel -> parcel.write(out));
          };
      cancellation.check();
      long start = System.nanoTime();
      Background.await(Request.DELIVER.send(worker, session, arguments), cancellation);
      sent(message.stream().mapToLong(Parcel::bytes).sum(), System.nanoTime() - start);
    }
  }

  /** The next message; if there is none, the sender that asked must end. */
  private synchronized List<Parcel> take() {
    List<Parcel> message = new ArrayList<>();
    long bytes = 0;
    while (!queue.isEmpty()
        && (message.isEmpty() || bytes + queue.element().bytes <= messageBytes)) {
      bytes += queue.element().bytes;
      message.add(queue.remove());
    }
    if (message.isEmpty()) {
      senders--;
      notifyAll();
    }
    return message;
  }

  private synchronized void sent(long bytes, long nanos) {
    heldBytes -= bytes;
    long most = Math.min(MOST_MESSAGE_BYTES, capacity / MESSAGES_IN_FLIGHT);
    if (nanos > MESSAGE_NANOS) {
      messageBytes = Math.max(LEAST_MESSAGE_BYTES, messageBytes * 3 / 4);
    } else if (nanos < MESSAGE_NANOS / 4 && 2 * bytes > messageBytes) {
      messageBytes = Math.min(most, messageBytes + LEAST_MESSAGE_BYTES);
    }
    notifyAll();
  }

  private synchronized void fail(Throwable cause) {
    failure = failure == null ? cause : failure;
    queue.clear();
    notifyAll();
  }

  private synchronized void awaitUntil(BooleanSupplier condition) {
    while (failure == null && !condition.getAsBoolean()) {
      cancellation.check();
      try {
        wait(POLL_MILLIS);
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
    }
    if (failure != null) {
      throw Failures.unchecked(failure);
    }
  }
}
