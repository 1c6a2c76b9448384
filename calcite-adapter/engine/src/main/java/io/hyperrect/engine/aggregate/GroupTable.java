package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.key.LongDictionary;
import io.hyperrect.engine.key.ValueDictionary;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;

/**
 * Numbers the distinct keys of a GROUP BY in order of arrival. Each key column is first turned into
 * codes, and the codes are then paired up one column at a time, so any mix of types needs only
 * tables of longs. Without key columns there is always one group.
 */
final class GroupTable {
  private final List<RelDataType> types;
  private final List<ValueDictionary> values = new ArrayList<>();
  private final List<LongDictionary> pairs = new ArrayList<>();
  private final List<List<Column>> keyParts = new ArrayList<>();
  private int size;

  /** The groups of rows when there is no key: never written to. */
  private int[] zeros = {};

  GroupTable(List<RelDataType> types, boolean spread) {
    this.types = types;
    this.size = types.isEmpty() ? 1 : 0;
    for (RelDataType type : types) {
      values.add(new ValueDictionary(KeyForm.of(List.of(type)), 0, spread));
      pairs.add(new LongDictionary(0, spread));
      keyParts.add(new ArrayList<>(List.of(ColumnBuilder.column(type, new Object[0]))));
    }
  }

  int size() {
    return size;
  }

  /** The group of each row, whose key is in its first columns. */
  int[] add(Batch rows) {
    int count = rows.rowCount();
    if (types.isEmpty()) {
      zeros = zeros.length < count ? new int[count] : zeros;
      return zeros;
    }
    int[] groups = codes(rows, 0);
    for (int column = 1; column < types.size(); column++) {
      int[] codes = codes(rows, column);
      int[] paired = new int[count];
      LongDictionary dictionary = pairs.get(column);
      for (int row = 0; row < count; row++) {
        paired[row] = dictionary.add(LongDictionary.pair(groups[row], codes[row]));
      }
      groups = paired;
    }
    keepNewKeys(rows, groups);
    return groups;
  }

  /** Each group's key, as it first arrived. */
  List<Column> keys() {
    return keyParts.stream().map(Column::concat).toList();
  }

  private int[] codes(Batch rows, int column) {
    // A pair takes any two ints, so they need no codes where they cannot be NULL.
    if (types.size() > 1
        && !types.get(column).isNullable()
        && rows.column(column) instanceof IntColumn ints) {
      return ints.values();
    }
    return values.get(column).add(rows.column(column));
  }

  private void keepNewKeys(Batch rows, int[] groups) {
    int[] firstRows = new int[groups.length];
    int found = 0;
    for (int row = 0; row < groups.length; row++) {
      if (groups[row] == size + found) {
        firstRows[found++] = row;
      }
    }
    for (int column = 0; found > 0 && column < types.size(); column++) {
      keyParts.get(column).add(rows.column(column).gather(firstRows, found));
    }
    size += found;
  }
}
