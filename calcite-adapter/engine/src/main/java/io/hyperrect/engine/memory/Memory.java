package io.hyperrect.engine.memory;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where queries keep their rows: a budget, and the folder for what goes beyond it. */
public record Memory(Budget budget, Path spillFolder) {
  private static final String UNITS = "kmgt";
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,19}(?:\\.\\d+)?) ?(?:([kmgt])(?:i?b)?|b)?");

  /** The process's standard budget, and its temporary folder. */
  public static Memory standard() {
    return new Memory(Budget.standard(), Path.of(System.getProperty("java.io.tmpdir")));
  }

  /**
   * The bytes in a budget's size such as {@code 512m}, in which a k is 1024.
   *
   * @throws IllegalArgumentException with the reason, if it is no size or too small
   */
  public static long parseSize(String text) {
    Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
    if (!size.matches()) {
      throw new IllegalArgumentException("expected a size such as 512m or 4g");
    }
    int power = size.group(2) == null ? 0 : UNITS.indexOf(size.group(2)) + 1;
    BigDecimal bytes =
        new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
    if (bytes.doubleValue() < Budget.MIN_BYTES) {
      throw new IllegalArgumentException("the least size is " + formatSize(Budget.MIN_BYTES));
    }
    return bytes.min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue();
  }

  /** A size as the setting takes it, rounded up. */
  public static String formatSize(long bytes) {
    int power = 1;
    while (power < UNITS.length() && bytes >= 10L << (10 * (power + 1))) {
      power++;
    }
    return String.valueOf(((bytes - 1) >> (10 * power)) + 1) + UNITS.charAt(power - 1);
  }

  /**
   * A folder that can take spill files.
   *
   * @throws IllegalArgumentException with the reason, if it cannot
   */
  public static Path parseFolder(String text) {
    Path folder = Path.of(text).toAbsolutePath();
    if (!Files.isDirectory(folder)) {
      throw new IllegalArgumentException("there is no such folder");
    } else if (!Files.isWritable(folder)) {
      throw new IllegalArgumentException("the folder is not writable");
    }
    return folder;
  }

  /** Removes the spill files that a killed process left, the first time that it is called. */
  public void removeLeftovers() {
    SpillFile.sweep(spillFolder);
  }
}
