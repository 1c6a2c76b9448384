package io.hyperrect.engine.machine;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Failures;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends rows to another process. It holds a bounded number of bytes, and past that makes its
 * callers wait, so a slow link slows the reading and nothing piles up.
 */
final class Outbox {
  /** One message is on the link while the reply to another is on its way back. */
  private static final int MESSAGES_IN_FLIGHT = 3;

  private static final long LEAST_MESSAGE_BYTES = 1 << 14;
  private static final long FIRST_MESSAGE_BYTES = 1 << 16;
  private static final long MOST_MESSAGE_BYTES = 1 << 20;

  /** A message is sized to take about this long, so that a heartbeat never waits long behind it. */
  private static final long MESSAGE_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  private static final long POLL_MILLIS = 50;

  private final Machine peer;
  private final long capacity;
  private final Cancellation cancellation;
  private final Deque<Waiting> queue = new ArrayDeque<>();
  private long heldBytes;
  private long messageBytes;
  private long busySince;
  private long busyNanos;
  private int senders;
  private @Nullable Throwable failure;

  private record Waiting(Message.Parcel parcel, long bytes) {}

  /** An outbox that holds about so many bytes. */
  Outbox(Machine peer, long capacity, Cancellation cancellation) {
    this.peer = peer;
    this.capacity = Math.max(capacity, MESSAGES_IN_FLIGHT * LEAST_MESSAGE_BYTES);
    this.cancellation = cancellation;
    messageBytes = Math.min(FIRST_MESSAGE_BYTES, this.capacity / MESSAGES_IN_FLIGHT);
  }

  void add(Message.Parcel parcel) {
    Batch rows = parcel.rows();
    if (rows == null) {
      enqueue(new Waiting(parcel, requireNonNull(parcel.bitmap()).bytes()));
      return;
    }
    for (Batch part : BatchCodec.split(rows, messageBytes())) {
      enqueue(new Waiting(new Message.Parcel(parcel.buffer(), part, null), part.bytes()));
    }
  }

  /** Returns once all that was given has arrived. */
  synchronized void flush() {
    awaitUntil(() -> senders == 0);
  }

  /** How long some message was on its way. */
  synchronized long busyNanos() {
    return busyNanos;
  }

  private synchronized long messageBytes() {
    return messageBytes;
  }

  private synchronized void enqueue(Waiting parcel) {
    awaitUntil(() -> heldBytes < capacity);
    queue.add(parcel);
    heldBytes += parcel.bytes;
    if (senders < MESSAGES_IN_FLIGHT) {
      busySince = senders++ == 0 ? System.nanoTime() : busySince;
      Background.onFailure(Background.run(this::sendAll), this::fail);
    }
  }

  private void sendAll() {
    for (List<Waiting> message = take(); !message.isEmpty(); message = take()) {
      cancellation.check();
      long start = System.nanoTime();
      peer.call(new Message.Deliver(message.stream().map(Waiting::parcel).toList()));
      sent(message.stream().mapToLong(Waiting::bytes).sum(), System.nanoTime() - start);
    }
  }

  /** The next message; if there is none, the sender that asked must end. */
  private synchronized List<Waiting> take() {
    List<Waiting> message = new ArrayList<>();
    long bytes = 0;
    while (!queue.isEmpty()
        && (message.isEmpty() || bytes + queue.element().bytes <= messageBytes)) {
      bytes += queue.element().bytes;
      message.add(queue.remove());
    }
    if (message.isEmpty()) {
      busyNanos += --senders == 0 ? System.nanoTime() - busySince : 0;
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
      messageBytes = Math.min(most, messageBytes * 5 / 4);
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
