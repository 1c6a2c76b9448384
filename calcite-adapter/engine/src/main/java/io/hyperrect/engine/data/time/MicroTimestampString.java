package io.hyperrect.engine.data.time;

import java.util.Calendar;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.util.TimestampString;
import org.apache.calcite.util.TimestampWithTimeZoneString;
import org.apache.calcite.util.Util;

/**
 * The value of a timestamp literal where rows hold microseconds. Calcite asks {@link
 * #getMillisSinceEpoch} for the long that stands for a literal in a row, so with this class its
 * generated code, its VALUES and our kernels all get microseconds.
 */
public final class MicroTimestampString extends TimestampString {
  private static final long FIRST = Dates.of(1, 1, 1) * Timestamps.DAY;
  private static final long END = Dates.of(10_000, 1, 1) * Timestamps.DAY;

  private final long micros;

  /** Takes a time that {@link #canHold}. */
  public MicroTimestampString(long micros) {
    super(TimeText.timestamp(micros));
    this.micros = micros;
  }

  public MicroTimestampString(String text) {
    this(TimeScanner.timestamp(text));
  }

  /** Whether the year has four digits, as it must in Calcite's literals. */
  public static boolean canHold(long micros) {
    return micros >= FIRST && micros < END;
  }

  @Override
  public long getMillisSinceEpoch() {
    return micros;
  }

  /** Calcite would cut a literal to the digits of whatever it is compared with. */
  @Override
  public TimestampString round(int precision) {
    return this;
  }

  @Override
  public String toString(int precision) {
    return TimeText.timestamp(micros, precision, false);
  }

  @Override
  public Calendar toCalendar() {
    return Util.calendar(super.getMillisSinceEpoch());
  }

  /** The same for TIMESTAMPTZ, in UTC. */
  public static final class Zoned extends TimestampWithTimeZoneString {
    public Zoned(long micros) {
      super(new MicroTimestampString(micros), DateTimeUtils.UTC_ZONE);
    }

    public Zoned(String text) {
      this(TimeScanner.instant(text));
    }

    @Override
    public TimestampWithTimeZoneString round(int precision) {
      return this;
    }

    @Override
    public int compareTo(TimestampWithTimeZoneString other) {
      return getLocalTimestampString().compareTo(other.getLocalTimestampString());
    }
  }
}
