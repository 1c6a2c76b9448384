package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Widening;
import java.util.Optional;

/** Reads chunk after chunk of a column whose type a {@link ColumnLoader} has already found. */
public final class ColumnParser {
  private final Field field;
  private final ColumnFormat reading;

  public ColumnParser(Field field, FileOptions options) {
    this.field = field;
    this.reading =
        ColumnFormat.candidates(options, options.type(field.key()).orElse(null)).stream()
            .filter(candidate -> candidate.code().equals(field.reading()))
            .findFirst()
            .orElseThrow(() -> new IllegalArgumentException("No such reading: " + field));
  }

  /** The values, or nothing if they do not fit the type, and so are not those that gave it. */
  public Optional<Column> parse(CellBuffer cells, CellRules rules) {
    CellParser parser = reading.parser(cells.size(), true);
    if (parser.parseAll(cells, rules) >= 0 || !fits(parser.evidence)) {
      return Optional.empty();
    }
    return Optional.of(Widening.to(field.type(), parser.column()))
        .filter(column -> field.nullable() || column.nulls() == null);
  }

  private boolean fits(CellStats evidence) {
    ColumnType type = field.type();
    return switch (type.name()) {
      case INTEGER -> evidence.maxScale == 0 && !evidence.has(CellStats.BEYOND_INT);
      case BIGINT -> evidence.maxScale == 0 && !evidence.has(CellStats.BEYOND_LONG);
      case DECIMAL ->
          evidence.maxScale <= type.scale()
              && evidence.integerDigits <= type.precision() - type.scale();
      default -> true;
    };
  }
}
