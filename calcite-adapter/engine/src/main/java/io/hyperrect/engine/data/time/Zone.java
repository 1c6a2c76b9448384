package io.hyperrect.engine.data.time;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A time zone by one of PostgreSQL's names for it. Any thread may use it. */
public final class Zone {
  /** An abbreviation is a fixed offset, in minutes, also where a region has the same name. */
  private static final Map<String, String> ABBREVIATIONS =
      Splitter.on(' ')
          .withKeyValueSeparator('=')
          .split(
              "z=0 utc=0 gmt=0 wet=0 bst=60 cet=60 cest=120 eet=120 eest=180 msk=180 hkt=480 jst=540 kst=540 aest=600 aedt=660 "
                  + "nzst=720 nzdt=780 ast=-240 edt=-240 est=-300 cdt=-300 cst=-360 mdt=-360 mst=-420 pdt=-420 pst=-480 hst=-600");

  private static final Supplier<Map<String, String>> REGIONS =
      Suppliers.memoize(
          () -> Maps.uniqueIndex(ZoneId.getAvailableZoneIds(), id -> id.toLowerCase(Locale.ROOT)));

  private static final Pattern OFFSET =
      Pattern.compile("(utc|gmt)?([-+]?)(1[0-5]|0?\\d)(?:(:?)([0-5]\\d)(?::([0-5]\\d))?)?");

  /** Times between two changes of the clocks. Rows tend to lie close together. */
  private record Period(long start, long end, long offset) {}

  private static final int PERIODS = 256;

  /** 2^43 microseconds are about 100 days. */
  private static final int PERIOD_BITS = 43;

  private final ZoneRules rules;

  /** Threads may race here: a record is whole whenever it is seen. */
  private final @Nullable Period[] periods = new Period[2 * PERIODS];

  private Zone(ZoneId id) {
    rules = id.getRules();
  }

  /** A zone as AT TIME ZONE takes it. As in POSIX and PostgreSQL, {@code +2} lies west of UTC. */
  public static Zone named(String name) {
    return new Zone(find(name, false).orElseThrow(() -> unknown(name)));
  }

  /** The zone at the end of a timestamp, where {@code +02} lies east of UTC. */
  static Zone ofLiteral(String name) {
    return new Zone(find(name, true).orElseThrow(() -> unknown(name)));
  }

  static Optional<ZoneId> find(String name, boolean iso) {
    String lower = name.toLowerCase(Locale.ROOT);
    String minutes = ABBREVIATIONS.get(lower);
    Matcher offset = OFFSET.matcher(lower);
    if (minutes != null) {
      return Optional.of(ZoneOffset.ofTotalSeconds(60 * Integer.parseInt(minutes)));
    } else if (!offset.matches()) {
      return Optional.ofNullable(REGIONS.get().get(lower)).map(ZoneId::of);
    }
    boolean posix = !iso || offset.group(1) != null;
    if (posix && "".equals(offset.group(4))) {
      return Optional.empty();
    }
    int seconds =
        3600 * Integer.parseInt(offset.group(3))
            + 60 * Integer.parseInt(requireNonNullElse(offset.group(5), "0"))
            + Integer.parseInt(requireNonNullElse(offset.group(6), "0"));
    return Optional.of(
        ZoneOffset.ofTotalSeconds(offset.group(2).equals("-") == posix ? seconds : -seconds));
  }

  /** What the zone's clocks show at an instant. */
  public long toLocal(long instant) {
    return Timestamps.plusMicros(instant, offsetAt(Timestamps.finite(instant)));
  }

  /**
   * When the clocks show a time. Where they skip or repeat it, this is the later of two readings.
   */
  public long toInstant(long local) {
    long before = offsetAt(Timestamps.finite(local) - Timestamps.DAY);
    long after = offsetAt(local + Timestamps.DAY);
    return Timestamps.plusMicros(
        local, before == after || offsetAt(local - after) == after ? -after : -before);
  }

  private long offsetAt(long instant) {
    int slot = 2 * (int) ((instant >> PERIOD_BITS) & (PERIODS - 1));
    for (int way = slot; way < slot + 2; way++) {
      Period known = periods[way];
      if (known != null && known.start <= instant && instant < known.end) {
        return known.offset;
      }
    }
    Instant second = Instant.ofEpochSecond(Math.floorDiv(instant, Timestamps.SECOND));
    ZoneOffsetTransition last = rules.previousTransition(second.plusSeconds(1));
    ZoneOffsetTransition next = rules.nextTransition(second);
    long offset = rules.getOffset(second).getTotalSeconds() * Timestamps.SECOND;
    periods[slot + 1] = periods[slot];
    periods[slot] =
        new Period(
            last == null ? Long.MIN_VALUE : last.toEpochSecond() * Timestamps.SECOND,
            next == null ? Long.MAX_VALUE : next.toEpochSecond() * Timestamps.SECOND,
            offset);
    return offset;
  }

  private static HyperrectException unknown(String name) {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "There is no time zone '%s'. Name a region, such as 'Europe/Berlin', or 'UTC'"
            .formatted(Ascii.truncate(name, 80, "...")));
  }
}
