package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Settles columns that can be read two ways, as 03/04/2024 and 1.234 can, by the other columns of
 * their table. Where those do not help, it fails and names the option that does.
 */
public final class AmbiguityResolver {
  private final List<ColumnLoader> columns;
  private final FileOptions options;
  private final Set<Convention> settled = EnumSet.noneOf(Convention.class);
  private final List<String> warnings = new ArrayList<>();

  /** Takes columns that have passed their review. */
  public AmbiguityResolver(List<ColumnLoader> columns, FileOptions options) {
    this.columns = columns;
    this.options = options;
    for (ColumnLoader column : columns) {
      if (column.evidence().has(CellStats.SETTLED)) {
        settled.add(column.reading().convention());
      }
    }
  }

  /**
   * Returns false if some column must be read again in another way.
   *
   * @param separator the name of the cells' separator, which hints at the decimal mark
   */
  public boolean settle(String separator) {
    boolean done = true;
    for (ColumnLoader column : columns) {
      Convention used = column.reading().convention();
      CellStats evidence = column.evidence();
      if (options.text(used.option()).isPresent()) {
        continue;
      }
      if (used == Convention.COMMA && separator.equals("comma") && evidence.maxScale > 0) {
        warnings.add(
            "column %s is read with a decimal comma; types=%<s:varchar keeps it as text"
                .formatted(column.name()));
      }
      if (!evidence.has(CellStats.DOUBTFUL) || evidence.has(CellStats.SETTLED)) {
        continue;
      }
      if (settled.contains(used) != settled.contains(used.rival())) {
        done &= settled.contains(used) || !column.tryRival();
      } else if (used == Convention.POINT) {
        assumePoint(column, evidence, separator);
      } else {
        throw ambiguous(column);
      }
    }
    return done;
  }

  public List<String> warnings() {
    return warnings;
  }

  /** The conventions on which the columns agree, as options. */
  public Map<String, String> options() {
    Map<String, String> agreed = new LinkedHashMap<>();
    for (Convention convention : settled) {
      if (!settled.contains(convention.rival())) {
        agreed.put(convention.option().key(), convention.value());
      }
    }
    return agreed;
  }

  /** Semicolons are the mark of countries with a decimal comma, and commas that of the others. */
  private void assumePoint(ColumnLoader column, CellStats evidence, String separator) {
    boolean grouped = evidence.has(CellStats.GROUPED);
    if (separator.equals("semicolon") || (grouped && !separator.equals("comma"))) {
      throw ambiguous(column);
    } else if (grouped) {
      warnings.add(
          "the commas in column %s are taken to group thousands; set %s"
              .formatted(column.name(), Convention.COMMA.advice()));
    }
  }

  private static HyperrectException ambiguous(ColumnLoader column) {
    Convention used = column.reading().convention();
    return new HyperrectException(
        ErrorCode.MALFORMED_FILE,
        "%s is ambiguous, and no other value settles it. Add ?%s, or ?%s, to the path"
            .formatted(column.doubt(), used.advice(), used.rival().advice()));
  }
}
