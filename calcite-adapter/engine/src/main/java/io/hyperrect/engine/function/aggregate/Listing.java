package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.internal.rex.AggregateKind;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * STRING_AGG, ARRAY_AGG and FIRST. A row's separator stands before its value, unless it is the
 * first.
 */
public final class Listing implements SortedFold {
  private static final String DEFAULT_SEPARATOR = ",";

  private final AggregateKind kind;
  private final RelDataType type;
  private final @Nullable Object[] results;
  private final StringBuilder text = new StringBuilder();
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private List<@Nullable Object> elements = new ArrayList<>();
  private int group = -1;

  public Listing(AggregateKind kind, RelDataType type, int groupCount) {
    this.kind = kind;
    this.type = type;
    this.results = new Object[groupCount];
  }

  @Override
  public void add(Batch arguments, int[] groups, long @Nullable [] weights) {
    for (int row = 0; row < arguments.rowCount(); row++) {
      for (long left = weights == null ? 1 : weights[row]; left > 0; left--) {
        append(groups[row], arguments, row);
      }
    }
  }

  /** Adds one row to the group of the row before it, or to a group that has none. */
  public void append(int to, Batch arguments, int row) {
    boolean first = to != group;
    if (first) {
      endGroup();
      group = to;
    }
    if (kind == AggregateKind.FIRST) {
      results[group] = first ? arguments.column(0).get(row) : results[group];
      return;
    }
    Object value = arguments.column(0).get(row);
    if (kind == AggregateKind.ARRAY_AGG) {
      elements.add(value);
      return;
    }
    boolean separated = arguments.columns().size() > 1;
    Object separator = first || !separated ? null : arguments.column(1).get(row);
    if (value instanceof ByteString binary) {
      if (separator != null) {
        bytes.writeBytes(((ByteString) separator).getBytes());
      }
      bytes.writeBytes(binary.getBytes());
    } else {
      text.append(first || separated ? Objects.toString(separator, "") : DEFAULT_SEPARATOR)
          .append(value);
    }
  }

  @Override
  public Column finish() {
    endGroup();
    return ColumnBuilder.column(type, results);
  }

  private void endGroup() {
    if (group < 0 || kind == AggregateKind.FIRST) {
      return;
    } else if (kind == AggregateKind.ARRAY_AGG) {
      results[group] = elements;
      elements = new ArrayList<>();
    } else {
      results[group] =
          SqlTypeUtil.isBinary(type) ? new ByteString(bytes.toByteArray()) : text.toString();
      bytes.reset();
      text.setLength(0);
    }
    group = -1;
  }
}
