package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.TupleDictionary;
import io.hyperrect.engine.data.key.ValueDictionary;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Numbers the distinct keys of a GROUP BY. Without key columns there is always one group. */
public final class GroupTable {
  private final @Nullable ValueDictionary values;
  private final @Nullable TupleDictionary tuples;
  private final List<List<Column>> keyParts = new ArrayList<>();
  private int size;

  /** The groups of rows when there is no key: never written to. */
  private int[] zeros = {};

  public GroupTable(List<RelDataType> types, boolean spread) {
    List<KeyForm> forms = types.stream().map(type -> KeyForm.of(List.of(type))).toList();
    this.values = forms.size() == 1 ? new ValueDictionary(forms.get(0), 0, spread) : null;
    this.tuples = forms.size() > 1 ? new TupleDictionary(forms, spread) : null;
    this.size = types.isEmpty() ? 1 : 0;
    for (RelDataType type : types) {
      keyParts.add(new ArrayList<>(List.of(ColumnBuilder.column(type, new Object[0]))));
    }
  }

  public int size() {
    return size;
  }

  boolean isDense() {
    return values != null && values.isDense();
  }

  /** The group of each row, whose key is in its first columns. */
  public int[] add(Batch rows) {
    if (tuples != null) {
      return tuples.add(rows, added -> keepKeys(rows, added));
    } else if (values != null) {
      int[] groups = values.add(rows.column(0));
      if (values.size() > size) {
        keepKeys(rows, ValueDictionary.firstOfEach(groups, size));
      }
      return groups;
    }
    zeros = zeros.length < rows.rowCount() ? new int[rows.rowCount()] : zeros;
    return zeros;
  }

  /** Each group's key, as it first arrived. */
  List<Column> keys() {
    return keyParts.stream().map(Column::concat).toList();
  }

  private void keepKeys(Batch rows, Selection added) {
    for (int column = 0; column < keyParts.size(); column++) {
      keyParts.get(column).add(rows.column(column).gather(added.rows(), added.count()));
    }
    size += added.count();
  }
}
