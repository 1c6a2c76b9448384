package io.hyperrect.engine.operator.join.pipeline;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.expression.InputRows;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** For each field that an expression reads, the slot that it comes from and how. */
public record FieldSlots(Map<Integer, Source> sources) {
  /** Where one field comes from. */
  public record Source(int slot, FieldReader reader) {}

  public Set<Integer> slots() {
    return sources.values().stream().map(Source::slot).collect(Collectors.toSet());
  }

  /** A frame as the input of expressions, valid until the frame is filled again. */
  public InputRows rowsOf(Frame frame) {
    return InputRows.of(
        (field, selection) -> {
          Source source = requireNonNull(sources.get(field));
          int[] slot = frame.slots[source.slot()];
          return selection == null
              ? source.reader().read(slot, frame.size)
              : source.reader().read(selection.pick(slot), selection.count());
        },
        frame.size);
  }
}
