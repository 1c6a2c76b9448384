package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.database.DatabasePushdown;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.internal.estimate.JoinStatistics;
import io.hyperrect.internal.rule.JoinMode;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinEstimate;
import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import io.hyperrect.rel.Variable;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import org.apache.calcite.adapter.jdbc.JdbcTableScan;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.schema.Table;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Replaces each logical node by its cheapest form. All forms are costed from the same estimates of
 * the node's atoms, which Volcano could not do: it costs each operator by that operator's own.
 *
 * <p>Where every input is columnar and there is one machine, nothing is estimated.
 */
public final class JoinChoice {
  /** A larger hash table of boxed rows leaves the cache, and probing it is several times slower. */
  private static final double MAX_HASHED_ROWS = 20_000;

  /** What a row takes in a join's index, besides its columns. */
  private static final double JOINED_ROW_BYTES = 16;

  /** More would choose the same rounds, and take longer to plan. */
  private static final int MAX_SUB_BOXES = 64;

  /** Runtime filters come from atoms this many times smaller, and should shrink a join as much. */
  private static final double FILTER_RATIO = 8;

  private final EngineOptions options;
  private final JoinMode mode;
  private final Class<? extends Table> columnarTables;

  private JoinChoice(EngineOptions options, JoinMode mode, Class<? extends Table> columnarTables) {
    this.options = options;
    this.mode = mode;
    this.columnarTables = columnarTables;
  }

  /**
   * Decides for each node of a logical plan. Unless the mode is {@code auto}, it decides only on
   * the rounds.
   *
   * @param columnarTables the class of the tables whose columns the node reads directly
   */
  public static RelNode apply(
      RelNode rel, EngineOptions options, JoinMode mode, Class<? extends Table> columnarTables) {
    return new JoinChoice(options, mode, columnarTables).visit(rel);
  }

  private RelNode visit(RelNode rel) {
    List<RelNode> inputs = rel.getInputs().stream().map(this::visit).toList();
    RelNode copy = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    if (copy instanceof LogicalHeteroHyperRectangleJoin node) {
      return mode == JoinMode.AUTO ? choose(node) : inRounds(node);
    }
    return copy;
  }

  private RelNode choose(HeteroHyperRectangleJoin whole) {
    HeteroHyperRectangleJoin node = whole;
    boolean attached = DatabasePushdown.readsDatabase(node);
    if (attached || !allLeaves(node, leaf -> !(leaf instanceof JdbcTableScan))) {
      SourceEstimates.install(node.getCluster());
      Pushdown pushdown = new Pushdown(node.getCluster().getMetadataQuery());
      RelNode pushed = pushdown.whole(node);
      if (pushed != null) {
        return pushed;
      }
      node = pushdown.parts(node);
    }
    RelMetadataQuery metadata = node.getCluster().getMetadataQuery();
    if (!attached
        && !isColumnar(node)
        && allLeaves(node, leaf -> hasKnownSize(leaf, metadata))
        && node.spec().variables().stream().allMatch(hashesExactly(node.spec()))) {
      JoinEstimate estimate = new JoinEstimate(node, metadata);
      double columnarRows =
          node.getInputs().stream()
              .filter(this::isColumnar)
              .mapToDouble(metadata::getRowCount)
              .sum();
      // The node need not copy columnar rows, and Calcite's joins must box them.
      if (estimate.hashedRows() <= MAX_HASHED_ROWS
          && estimate.binaryCost() + columnarRows < estimate.cost() - columnarRows) {
        return estimate.binaryJoins();
      }
    }
    return inRounds(node);
  }

  /** A cluster splits a node when it runs, since only then are its workers known. */
  private RelNode inRounds(HeteroHyperRectangleJoin node) {
    if (!options.uses(Optimization.SEVERAL_ROUNDS)
        || options.cluster() != null
        || node.getInputs().size() < 3) {
      return node;
    }
    RelMetadataQuery metadata = node.getCluster().getMetadataQuery();
    int parts = partsInBudget(node, metadata);
    if (Math.max(parts, options.machines().size()) == 1 || isFilteredJointly(node, metadata)) {
      return node;
    } else if (parts <= options.machines().size()) {
      return JoinRounds.split(node, metadata);
    }
    // The sub-boxes of a join that spills are a tiling too, and its load is what they read from
    // disk.
    Machines subBoxes = Machines.ofWeights(DoubleStream.generate(() -> 1).limit(parts).toArray());
    HeteroHyperRectangleJoin whole =
        LogicalHeteroHyperRectangleJoin.create(node.getInputs(), node.spec(), subBoxes);
    HeteroHyperRectangleJoin split = JoinRounds.split(whole, metadata);
    return split.equals(whole) ? node : split;
  }

  /**
   * Whether runtime filters leave little of a table that several atoms read. One round reads it
   * once for all, and passes each filter on to every atom.
   */
  private boolean isFilteredJointly(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    List<List<String>> tables =
        node.getInputs().stream().map(RelOptUtil::findAllTableQualifiedNames).toList();
    if (!options.uses(Optimization.KEY_SIEVES)
        || !options.uses(Optimization.JOINT_FILTERS)
        || !isColumnar(node)
        || Set.copyOf(tables).size() == tables.size()) {
      return false;
    }
    JoinStatistics statistics = new JoinStatistics(node, metadata);
    double left = 0;
    for (int atom = 0; atom < tables.size(); atom++) {
      boolean shared = Collections.frequency(tables, tables.get(atom)) > 1;
      left += shared ? statistics.filteredRows(atom, FILTER_RATIO) : statistics.rows(atom);
    }
    return FILTER_RATIO * left < statistics.totalRows();
  }

  /** About how many parts that each fit in memory the atoms make. Small tables need no estimate. */
  private int partsInBudget(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
    double room = (double) options.memory().budget().limit();
    if (allLeaves(
        node,
        leaf ->
            leaf instanceof TableScan scan
                && scan.getTable().getRowCount() * JOINED_ROW_BYTES * node.getInputs().size()
                    < room)) {
      return 1;
    }
    double bytes =
        node.getInputs().stream()
            .mapToDouble(
                atom ->
                    metadata.getRowCount(atom)
                        * (JOINED_ROW_BYTES + Long.BYTES * atom.getRowType().getFieldCount()))
            .sum();
    return bytes < room ? 1 : (int) Math.min(MAX_SUB_BOXES, Math.ceil(2 * bytes / room));
  }

  private boolean isColumnar(RelNode rel) {
    return allLeaves(
        rel,
        leaf ->
            leaf instanceof Values
                || (leaf instanceof TableScan scan
                    && scan.getTable().unwrap(columnarTables) != null));
  }

  /** Without sizes the node is the safer choice: it orders its joins once it has the rows. */
  private static boolean hasKnownSize(RelNode leaf, RelMetadataQuery metadata) {
    if (leaf instanceof JdbcTableScan scan && metadata instanceof SourceEstimates estimates) {
      return estimates.statistics(scan).isKnown();
    }
    Table table = leaf instanceof TableScan scan ? scan.getTable().unwrap(Table.class) : null;
    return leaf instanceof Values || (table != null && table.getStatistic().getRowCount() != null);
  }

  /**
   * Calcite's hash join compares keys by Java's equals, which misses 0.0 = -0.0 and 1.0 = 1.00. A
   * choice by cost must not change an answer.
   */
  private static Predicate<Variable> hashesExactly(JoinSpec spec) {
    return variable -> {
      List<RelDataType> types =
          variable.fields().stream().map(field -> spec.field(field).getType()).toList();
      return types.stream().allMatch(SqlTypeUtil::isIntType)
          || types.stream().allMatch(SqlTypeUtil::isDatetime)
          || types.stream().allMatch(type -> type.getSqlTypeName() == SqlTypeName.VARCHAR);
    };
  }

  private static boolean allLeaves(RelNode rel, Predicate<RelNode> test) {
    List<RelNode> inputs = rel.getInputs();
    return inputs.isEmpty()
        ? test.test(rel)
        : inputs.stream().allMatch(input -> allLeaves(input, test));
  }
}
