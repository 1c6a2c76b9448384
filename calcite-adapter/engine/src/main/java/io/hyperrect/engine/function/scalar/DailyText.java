package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.data.time.Timestamps;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Remembers the texts of recent days, for a pattern that shows no time of day. */
final class DailyText implements LongFunction<String> {
  private static final int DAYS = 1 << 12;

  private record Day(long number, String text) {}

  private final LongFunction<String> format;

  /** Threads may race here: a record is whole whenever it is seen. */
  private final @Nullable Day[] recent = new Day[DAYS];

  DailyText(LongFunction<String> format) {
    this.format = format;
  }

  @Override
  public String apply(long micros) {
    long number = Timestamps.date(micros);
    int slot = (int) number & (DAYS - 1);
    Day day = recent[slot];
    if (day == null || day.number != number) {
      day = new Day(number, format.apply(micros));
      recent[slot] = day;
    }
    return day.text;
  }
}
