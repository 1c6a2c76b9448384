package io.hyperrect.engine.function.scalar;

import com.google.common.cache.CacheBuilder;
import io.hyperrect.engine.data.time.Strftime;
import io.hyperrect.engine.data.time.TimeTemplate;
import io.hyperrect.engine.data.time.Zone;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Zones, C's patterns and PostgreSQL's templates by their text, each prepared once for many rows.
 */
final class TimePatterns {
  static final Function<String, Zone> ZONES = cached(1000, Zone::named);
  static final Function<String, TimeTemplate> TEMPLATES = cached(100, TimeTemplate::new);
  static final Function<String, NumberTemplate> NUMBERS = cached(100, NumberTemplate::new);
  static final Function<String, Strftime> READERS = cached(100, Strftime::new);
  static final Function<String, LongFunction<String>> PATTERN_WRITERS =
      cached(100, TimePatterns::patternWriter);
  static final Function<String, LongFunction<String>> TEMPLATE_WRITERS =
      cached(100, TimePatterns::templateWriter);

  private static final Pattern CLOCK_IN_PATTERN = Pattern.compile("%-?[HIMSgfpcXT]");

  private TimePatterns() {}

  static @Nullable Long tryParse(String text, String pattern) {
    Strftime reader = READERS.apply(pattern);
    try {
      return reader.parse(text);
    } catch (HyperrectException invalid) {
      return null;
    }
  }

  private static LongFunction<String> patternWriter(String pattern) {
    LongFunction<String> writer = new Strftime(pattern)::format;
    return CLOCK_IN_PATTERN.matcher(pattern).find() ? writer : new DailyText(writer);
  }

  private static LongFunction<String> templateWriter(String template) {
    TimeTemplate writer = TEMPLATES.apply(template);
    return writer.showsClock() ? writer::format : new DailyText(writer::format);
  }

  private static <T> Function<String, T> cached(int size, Function<String, T> make) {
    Map<String, T> recent =
        CacheBuilder.newBuilder().maximumSize(size).softValues().<String, T>build().asMap();
    return text -> {
      T known = recent.get(text);
      return known != null ? known : recent.computeIfAbsent(text, make);
    };
  }
}
