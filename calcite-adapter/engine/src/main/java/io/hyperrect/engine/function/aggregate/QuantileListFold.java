package io.hyperrect.engine.function.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Several percentiles of the same values, for a list of shares that all groups have in common. */
final class QuantileListFold implements SortedFold {
  private final Quantile quantile;
  private final RelDataType type;
  private final RelDataType valueType;
  private final long[] sizes;
  private final KeyChanges lists = new KeyChanges(List.of(1));
  private final List<SortedFold> folds = new ArrayList<>();
  private @Nullable List<?> shares;

  QuantileListFold(AggregateKind kind, RelDataType type, RelDataType valueType, long[] sizes) {
    this.quantile = new Quantile(kind, requireNonNull(type.getComponentType()));
    this.type = type;
    this.valueType = valueType;
    this.sizes = sizes;
  }

  @Override
  public void add(Batch arguments, int[] groups, long @Nullable [] weights) {
    boolean[] changed = lists.next(arguments);
    for (int row = 0; row < changed.length; row++) {
      if (changed[row]) {
        start((List<?>) requireNonNull(arguments.column(1).get(row)));
      }
    }
    for (int i = 0; i < folds.size(); i++) {
      if (requireNonNull(shares).get(i) instanceof Number share) {
        double[] same = new double[changed.length];
        Arrays.fill(same, share.doubleValue());
        folds
            .get(i)
            .add(
                new Batch(
                    same.length,
                    List.of(arguments.column(0), new DoubleColumn(Encoding.DOUBLE, same, null))),
                groups,
                weights);
      }
    }
  }

  private void start(List<?> list) {
    if (shares != null) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "A list of percentiles must be the same for all rows");
    }
    shares = list;
    list.forEach(share -> folds.add(new QuantileFold(quantile, valueType, sizes)));
  }

  @Override
  public Column finish() {
    List<Column> columns = folds.stream().map(SortedFold::finish).toList();
    @Nullable Object[] results = new Object[sizes.length];
    Arrays.setAll(
        results,
        group ->
            sizes[group] == 0 ? null : columns.stream().map(column -> column.get(group)).toList());
    return ColumnBuilder.column(type, results);
  }
}
