package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.FileOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * One way to read the cells of a column, as plain data.
 *
 * @param demanded the type that the user asked for, which lifts the caution of a guess
 */
record ColumnFormat(Kind kind, Convention convention, @Nullable ColumnType demanded) {
  /** The most digits after the point of numbers that are exact though their lengths differ. */
  private static final int MONEY_SCALE = 4;

  /** In the order in which they are tried. */
  enum Kind {
    BOOLEAN,
    /** Whole numbers, and fractions that look like amounts: few places, or always as many. */
    FIXED_POINT,
    /** Measurements: numbers that lose no digit as a DOUBLE, or that have an exponent. */
    FLOATING_POINT,
    /** Any other numbers of up to 38 digits. */
    EXACT,
    DATE,
    TIMESTAMP,
    TIME,
    TEXT
  }

  /** The readings that the options allow for a column, the preferred ones first. */
  static List<ColumnFormat> candidates(FileOptions options, @Nullable ColumnType demanded) {
    List<ColumnFormat> readings = new ArrayList<>();
    for (Kind kind : demanded == null ? List.of(Kind.values()) : List.of(kindOf(demanded))) {
      List<Convention> conventions =
          switch (kind) {
            case FIXED_POINT, FLOATING_POINT, EXACT -> allowed(options, Convention.POINT);
            case DATE, TIMESTAMP -> allowed(options, Convention.DMY);
            default -> List.of(Convention.NONE);
          };
      conventions.forEach(convention -> readings.add(new ColumnFormat(kind, convention, demanded)));
    }
    return readings;
  }

  private static List<Convention> allowed(FileOptions options, Convention usual) {
    return options
        .text(usual.option())
        .map(value -> List.of(Convention.valueOf(value.toUpperCase(Locale.ROOT))))
        .orElse(List.of(usual, usual.rival()));
  }

  private static Kind kindOf(ColumnType type) {
    return switch (type.name()) {
      case BOOLEAN -> Kind.BOOLEAN;
      case INTEGER, BIGINT, DECIMAL -> Kind.EXACT;
      case DOUBLE -> Kind.FLOATING_POINT;
      case DATE -> Kind.DATE;
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> Kind.TIMESTAMP;
      case TIME -> Kind.TIME;
      default -> Kind.TEXT;
    };
  }

  boolean isGuess() {
    return demanded == null;
  }

  /** Its name among the candidates of its column. */
  String code() {
    return kind + " " + convention;
  }

  /** A parser for one chunk. Without {@code storesText} it tells only which strings are NULL. */
  CellParser parser(int rowCount, boolean storesText) {
    return switch (kind) {
      case BOOLEAN -> new BooleanParser(this, rowCount);
      case FIXED_POINT, EXACT -> new ExactParser(this, rowCount);
      case FLOATING_POINT -> new FloatingParser(this, rowCount);
      case DATE, TIMESTAMP, TIME -> new TemporalParser(this, rowCount);
      case TEXT -> new TextParser(rowCount, storesText);
    };
  }

  /** Whether cells that each fit do not fit together. More cells cannot change that. */
  boolean isRefutedBy(CellStats evidence) {
    boolean tooLong = evidence.integerDigits + evidence.maxScale > ColumnType.MAX_DIGITS;
    if (isGuess() && evidence.signs().size() > 1) {
      return true;
    }
    return switch (kind) {
      case FIXED_POINT ->
          tooLong || (evidence.maxScale > MONEY_SCALE && evidence.minScale < evidence.maxScale);
      case EXACT -> tooLong;
      case TIMESTAMP -> isGuess() && evidence.has(CellStats.ZONED | CellStats.UNZONED);
      default -> false;
    };
  }

  /** Whether all the cells of a column, which fit, give reason to read them this way. */
  boolean isSupportedBy(CellStats evidence) {
    return !isGuess()
        || kind == Kind.TEXT
        || evidence.has(CellStats.CONVINCING)
        || evidence.has(CellStats.YES | CellStats.NO);
  }

  ColumnType type(CellStats evidence) {
    if (demanded != null
        && kind != Kind.TIMESTAMP
        && (demanded.name() != SqlTypeName.DECIMAL || demanded.precision() > 0)) {
      return demanded;
    }
    return switch (kind) {
      case BOOLEAN -> ColumnType.of(SqlTypeName.BOOLEAN);
      case FIXED_POINT, EXACT ->
          isGuess() && evidence.maxScale == 0 && !evidence.has(CellStats.BEYOND_LONG)
              ? ColumnType.of(
                  evidence.has(CellStats.BEYOND_INT) ? SqlTypeName.BIGINT : SqlTypeName.INTEGER)
              : ColumnType.decimal(
                  Math.max(1, evidence.integerDigits + evidence.maxScale), evidence.maxScale);
      case FLOATING_POINT -> ColumnType.of(SqlTypeName.DOUBLE);
      case DATE -> ColumnType.of(SqlTypeName.DATE);
      case TIMESTAMP ->
          ColumnType.timestamp(
              evidence.has(CellStats.ZONED),
              evidence.has(CellStats.MICROSECONDS)
                  ? Timestamps.PRECISION
                  : ColumnType.MILLISECOND_DIGITS);
      case TIME -> ColumnType.of(SqlTypeName.TIME);
      case TEXT -> ColumnType.VARCHAR;
    };
  }
}
