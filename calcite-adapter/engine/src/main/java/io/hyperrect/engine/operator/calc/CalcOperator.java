package io.hyperrect.engine.operator.calc;

import com.google.common.collect.Iterables;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;

/**
 * A filter and then a projection. A column that neither touches is passed on without a copy.
 *
 * @param tested the columns that runtime filters test. The keys for each are a further input.
 * @param lazy whether a row that fails must not stop the rows before it, as below a LIMIT
 */
public record CalcOperator(
    List<RexNode> conditions, List<RexNode> projects, List<Integer> tested, boolean lazy)
    implements Operator {
  /** A batch of more rows is computed a slice at a time unless the budget has room for it. */
  private static final int SLICE_ROWS = 1 << 16;

  /** And a slice's computed texts and lists take about so much at most. */
  private static final long SLICE_BYTES = 4 << 20;

  /** So many rows show how long computed texts are, in a batch with many times as many. */
  private static final int SAMPLE_ROWS = 64;

  /** For each row: a selection or a computed value, before and after its vectors are joined. */
  private static final long WORKING_BYTES = 16;

  /** A runtime filter must keep no more than this share, to save a condition more than it costs. */
  private static final double FILTERED_SHARE = 0.5;

  /** The same where there is no condition, and the rows would otherwise not be copied. */
  private static final double UNFILTERED_SHARE = 0.4;

  /** A runtime filter takes at most twice this part of the memory that is available. */
  private static final int FILTERS_IN_BUDGET = 64;

  public CalcOperator(List<RexNode> conditions, List<RexNode> projects) {
    this(conditions, projects, List.of(), false);
  }

  /** The operator that changes nothing. */
  public static CalcOperator identity(RelDataType rowType) {
    return new CalcOperator(
        List.of(),
        IntStream.range(0, rowType.getFieldCount())
            .<RexNode>mapToObj(field -> RexInputRef.of(field, rowType))
            .toList());
  }

  @Override
  public BatchStream open(OperatorContext context) {
    BatchCalc calc = new BatchCalc(conditions, projects, context.environment());
    if (lazy) {
      return context
          .input(0)
          .flatMap(batch -> slices(batch, SLICE_ROWS, part -> upToFailure(part, calc)));
    }
    List<RuntimeFilter> filters = runtimeFilters(context);
    double share = conditions.isEmpty() ? UNFILTERED_SHARE : FILTERED_SHARE;
    Reservation working = context.workspace().reservation();
    return context
        .input(0)
        .flatMap(
            batch -> within(working, batch, RuntimeFilter.worthwhile(filters, batch, share), calc));
  }

  @Override
  public String name() {
    return conditions.isEmpty() && tested.isEmpty() ? "Project" : "Filter";
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    Map.Entry<String, Object> columns = Map.entry("projects", projects);
    return conditions.isEmpty()
        ? List.of(columns)
        : List.of(Map.entry("conditions", conditions), columns);
  }

  @Override
  public int outputOf(int column) {
    return Iterables.indexOf(
        projects, each -> each instanceof RexInputRef field && field.getIndex() == column);
  }

  @Override
  public boolean isRepeatable() {
    return Stream.concat(conditions.stream(), projects.stream()).allMatch(RexTraits::isMovable);
  }

  private List<RuntimeFilter> runtimeFilters(OperatorContext context) {
    List<RuntimeFilter> filters = new ArrayList<>();
    for (int index = 0; index < tested.size(); index++) {
      Workspace workspace = context.workspace();
      try (Pieces keys = context.hold(1 + index)) {
        List<Batch> batches = keys.resident();
        RuntimeFilter filter =
            batches == null
                ? null
                : RuntimeFilter.of(
                    batches.stream().map(batch -> batch.column(0)).toList(),
                    tested.get(index),
                    workspace.budget().available() / FILTERS_IN_BUDGET);
        if (filter != null && workspace.reservation().tryGrow(filter.bytes())) {
          filters.add(filter);
        }
      }
    }
    return filters;
  }

  private BatchStream within(
      Reservation working, Batch batch, List<RuntimeFilter> filters, BatchCalc calc) {
    int rows = batch.rowCount();
    long computed = projects.stream().filter(each -> !(each instanceof RexInputRef)).count();
    long width = computedWidth(batch, filters, calc);
    long bytes = (WORKING_BYTES * computed + 2 * width) * rows;
    int step = (int) Math.min(SLICE_ROWS, 1 + SLICE_BYTES / Math.max(1, width));
    if (!conditions.isEmpty() || !filters.isEmpty()) {
      bytes += WORKING_BYTES * rows + HeapSize.ofArrays(batch);
    }
    Function<Batch, BatchStream> apply = part -> BatchStream.of(List.of(calc.apply(part, filters)));
    try {
      return rows <= step || bytes == 0 || working.tryGrow(bytes)
          ? apply.apply(batch)
          : slices(batch, step, apply);
    } finally {
      working.clear();
    }
  }

  /** About how many bytes of computed texts and lists a row of the input gives. */
  private long computedWidth(Batch batch, List<RuntimeFilter> filters, BatchCalc calc) {
    List<Integer> wide =
        IntStream.range(0, projects.size())
            .filter(
                i ->
                    projects.get(i) instanceof RexCall call
                        && (SqlTypeUtil.isString(call.getType())
                            || SqlTypeUtil.isCollection(call.getType())))
            .boxed()
            .toList();
    int stride = batch.rowCount() / SAMPLE_ROWS;
    if (wide.isEmpty() || stride < SAMPLE_ROWS) {
      return 0;
    }
    int[] rows = IntStream.range(0, SAMPLE_ROWS).map(i -> i * stride + i).toArray();
    Batch sample = calc.apply(batch.gather(rows, rows.length), filters).project(wide);
    return HeapSize.ofRow(sample) * sample.rowCount() / SAMPLE_ROWS;
  }

  /** The result for the rows before the first that fails, and only then the failure. */
  private static BatchStream upToFailure(Batch batch, BatchCalc calc) {
    try {
      return BatchStream.of(List.of(calc.apply(batch)));
    } catch (RuntimeException failure) {
      if (batch.rowCount() <= 1) {
        throw failure;
      }
      return slices(batch, (batch.rowCount() + 1) / 2, half -> upToFailure(half, calc));
    }
  }

  private static BatchStream slices(Batch batch, int step, Function<Batch, BatchStream> function) {
    return BatchStream.concat(
        Util.range((batch.rowCount() + step - 1) / step),
        slice -> {
          int from = slice * step;
          return function.apply(batch.slice(from, from + Math.min(step, batch.rowCount() - from)));
        });
  }
}
