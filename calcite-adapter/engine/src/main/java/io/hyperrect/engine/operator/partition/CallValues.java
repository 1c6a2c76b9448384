package io.hyperrect.engine.operator.partition;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.Util;

/** The rows that an aggregate call counts, and the order in which it needs them. */
public final class CallValues {
  private final AggregateCall call;
  private final AggregateKind kind;
  private final List<RelDataType> types;
  private final List<Integer> fields = new ArrayList<>();
  private final List<RelFieldCollation> order = new ArrayList<>();

  public CallValues(AggregateCall call, List<RelDataType> inputTypes) {
    this.call = call;
    kind = AggregateCalls.kindOf(call);
    types = call.getArgList().stream().map(inputTypes::get).toList();
    fields.addAll(call.getArgList());
    List<RelFieldCollation> keys = call.getCollation().getFieldCollations();
    if (kind.isListing()) {
      for (RelFieldCollation key : keys) {
        if (!fields.contains(key.getFieldIndex())) {
          fields.add(key.getFieldIndex());
        }
        order.add(key.withFieldIndex(fields.indexOf(key.getFieldIndex())));
      }
    } else if (kind.isHolistic() && !keys.isEmpty()) {
      order.add(keys.get(0).withFieldIndex(0));
    }
    int compared = isDistinct() ? types.size() : kind.isHolistic() && !kind.isListing() ? 1 : 0;
    for (int argument = 0; argument < compared; argument++) {
      if (!RelCollations.ordinals(order).contains(argument)) {
        order.add(new RelFieldCollation(argument));
      }
    }
  }

  public AggregateKind kind() {
    return kind;
  }

  /** Whether repeated values must be dropped. */
  public boolean isDistinct() {
    return call.isDistinct() && !kind.ignoresDuplicates();
  }

  public List<RelDataType> argumentTypes() {
    return types;
  }

  /** The same function of the first columns, without a filter, DISTINCT or an order. */
  public AggregateCall plainCall() {
    return AggregateCalls.create(kind, Util.range(types.size()), -1, call.getType());
  }

  /** The input's fields that it reads: the arguments, and then further keys of the order. */
  public List<Integer> fields() {
    return fields;
  }

  /** Keys among {@link #fields}. There are none if the rows may come as they are. */
  public List<RelFieldCollation> order() {
    return order;
  }

  /** The rows that pass the filter, less those that the function ignores for a NULL. */
  public Selection select(Batch input) {
    Selection rows = Selection.all(input.rowCount());
    if (call.hasFilter()) {
      rows = rows.whereTrue(input.column(call.filterArg));
    }
    int strict =
        switch (kind) {
          case SINGLE_VALUE, ARRAY_AGG, FIRST -> 0;

          case STRING_AGG -> 1;
          default -> types.size();
        };
    for (int argument : call.getArgList().subList(0, strict)) {
      rows = rows.withoutNulls(input.column(argument));
    }
    return rows;
  }
}
