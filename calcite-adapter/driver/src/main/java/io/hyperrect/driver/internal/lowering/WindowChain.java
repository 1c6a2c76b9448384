package io.hyperrect.driver.internal.lowering;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.aggregate.WindowFunction;
import io.hyperrect.engine.operator.window.RankFilterOperator;
import io.hyperrect.engine.operator.window.WindowOperator;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.KeyTypes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexFieldCollation;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The operators for one projection's window functions: a projection of all that they read, a {@link
 * WindowOperator} for each order that is not the start of another, and the rest of the projection.
 */
final class WindowChain {
  /** Only the rows up to this rank matter. */
  record RankLimit(int rows, boolean dense) {}

  /** The functions that share a sort. */
  private record Link(
      List<Integer> partitionKeys, List<RelFieldCollation> order, List<RexOver> overs) {}

  private final Project project;
  private final RexBuilder builder;
  private final FieldList fields;
  private final List<Link> links = new ArrayList<>();
  private final Map<RexOver, RexNode> results = new HashMap<>();

  WindowChain(Project project, RelNode input, Set<RexOver> overs) {
    this.project = project;
    builder = project.getCluster().getRexBuilder();
    fields = new FieldList(input);
    overs.stream()
        .filter(over -> WindowFunction.of(over) != null)
        .sorted(Comparator.comparingInt(over -> -order(over).size()))
        .forEach(this::link);
  }

  RelNode build(@Nullable RankLimit limit) {
    List<WindowCalls> calls = links.stream().map(link -> new WindowCalls(builder, fields)).toList();
    for (int i = 0; i < links.size(); i++) {
      links.get(i).overs.forEach(calls.get(i)::prepare);
    }
    rest(over -> over);
    RelNode rel = fields.project();
    if (limit != null) {
      rel = filtered(rel, links.get(0), limit);
    }
    for (int i = 0; i < links.size(); i++) {
      Link link = links.get(i);
      WindowCalls own = calls.get(i);
      own.follow(rel.getRowType());
      link.overs.forEach(over -> results.put(over, own.add(over, order(over))));
      WindowOperator operator =
          new WindowOperator(
              link.partitionKeys, RelCollations.of(link.order), own.derived(), own.calls());
      rel = new OperatorRel(rel, operator, own.rowType(), link.partitionKeys, 1);
    }
    return LogicalProject.create(
        rel,
        project.getHints(),
        rest(over -> requireNonNull(results.get(over))),
        project.getRowType(),
        project.getVariablesSet());
  }

  /** The projection over {@link #fields}, with something else for each function of ours. */
  private List<RexNode> rest(Function<RexOver, RexNode> replacement) {
    return new RexShuttle() {
      @Override
      public RexNode visitOver(RexOver over) {
        return WindowFunction.of(over) == null ? super.visitOver(over) : replacement.apply(over);
      }

      /** A random value is drawn once, for the windows and for the rest. */
      @Override
      public RexNode visitCall(RexCall call) {
        return call.getOperator().isDeterministic() || RexOver.containsOver(call)
            ? super.visitCall(call)
            : fields.reference(fields.indexOf(call));
      }

      @Override
      public RexNode visitInputRef(RexInputRef field) {
        return fields.reference(fields.indexOf(field));
      }
    }.apply(project.getProjects());
  }

  private void link(RexOver over) {
    List<Integer> keys =
        over.getWindow().partitionKeys.stream()
            .map(key -> key(key, "PARTITION BY"))
            .distinct()
            .sorted()
            .toList();
    List<RelFieldCollation> order = order(over);
    for (Link link : links) {
      if (link.partitionKeys.equals(keys) && Util.startsWith(link.order, order)) {
        link.overs.add(over);
        return;
      }
    }
    links.add(new Link(keys, order, new ArrayList<>(List.of(over))));
  }

  private List<RelFieldCollation> order(RexOver over) {
    Map<Integer, RelFieldCollation> keys = new LinkedHashMap<>();
    for (RexFieldCollation key : over.getWindow().orderKeys) {
      int field = key(key.left, "A window's ORDER BY");
      keys.putIfAbsent(
          field, new RelFieldCollation(field, key.getDirection(), key.getNullDirection()));
    }
    return List.copyOf(keys.values());
  }

  private int key(RexNode key, String clause) {
    int field = fields.indexOfValue(key);
    if (!KeyTypes.isOrdered(fields.reference(field).getType())) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, clause + " cannot take a value of type " + key.getType());
    }
    return field;
  }

  private RelNode filtered(RelNode rel, Link link, RankLimit limit) {
    List<RelFieldCollation> keys =
        link.order.stream()
            .limit(2)
            .takeWhile(key -> isNumberOrTime(fields.reference(key.getFieldIndex()).getType()))
            .toList();
    return !keys.isEmpty()
        ? new OperatorRel(
            rel,
            new RankFilterOperator(
                link.partitionKeys, RelCollations.of(keys), limit.rows, limit.dense),
            rel.getRowType(),
            null,
            1)
        : rel;
  }

  private static boolean isNumberOrTime(RelDataType type) {
    return SqlTypeUtil.isNumeric(type) || SqlTypeUtil.isDatetime(type);
  }
}
