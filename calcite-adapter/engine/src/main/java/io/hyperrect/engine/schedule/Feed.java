package io.hyperrect.engine.schedule;

import io.hyperrect.engine.machine.Message;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One partition of a transfer, as an input of a fragment. */
final class Feed {
  private final int input;
  private final Transfer transfer;
  private final int partition;
  private volatile Message.@Nullable Target target;
  private volatile List<Feed> parts = List.of();

  /** No other feed of the query has the number {@code input}. */
  Feed(int input, Transfer transfer, int partition) {
    this.input = input;
    this.transfer = transfer;
    this.partition = partition;
  }

  int input() {
    return input;
  }

  Transfer transfer() {
    return transfer;
  }

  int partition() {
    return partition;
  }

  /** Where the rows were last sent, if they were. */
  Message.@Nullable Target target() {
    return target;
  }

  void aimAt(Message.Target buffer) {
    target = buffer;
  }

  /** Says that other feeds have taken its place. */
  void replaceBy(List<Feed> others) {
    parts = others;
  }

  /** The feeds that stand for it now: itself, unless it was replaced. */
  List<Feed> current() {
    return parts.isEmpty()
        ? List.of(this)
        : parts.stream().flatMap(part -> part.current().stream()).toList();
  }
}
