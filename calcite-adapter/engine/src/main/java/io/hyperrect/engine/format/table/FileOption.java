package io.hyperrect.engine.format.table;

import com.google.common.base.Splitter;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;

/** What can be set for one table, as in {@code PATH?header=false&separator=tab}. */
public enum FileOption {
  FORMAT("csv", "jsonl", "parquet"),
  ENCODING,
  SEPARATOR,
  QUOTE("double", "single", "none"),
  HEADER("true", "false"),
  SKIP,
  FOOTER,
  COMMENTS("true", "false"),
  TRIM("true", "false"),
  RAGGED("true", "false"),
  EMPTY("skip", "keep"),
  NULL,
  DECIMAL("point", "comma"),
  DATES("dmy", "mdy", "ymd"),
  NAMES,
  TYPES;

  private final String choices;

  FileOption(String... choices) {
    this.choices = String.join(", ", choices);
  }

  /** The option's name as users write it. */
  public String key() {
    return Names.key(name());
  }

  /** The error for a value that the option does not take. */
  public HyperrectException invalid(String value, String expected) {
    return new HyperrectException(
        ErrorCode.INVALID_SETTING,
        "Bad value " + FileErrors.show(value) + " for the file option " + key() + ": " + expected);
  }

  /** The value in its usual spelling, if the option takes it. */
  String check(String value) {
    if (choices.isEmpty()) {
      return value;
    }
    if (!Splitter.on(", ").splitToList(choices).contains(Names.key(value))) {
      throw invalid(value, "expected one of " + choices);
    }
    return Names.key(value);
  }
}
