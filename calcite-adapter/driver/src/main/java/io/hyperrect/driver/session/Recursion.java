package io.hyperrect.driver.session;

import com.google.common.collect.Sets;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Set;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Blocks;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.BiRel;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.TableSpool;
import org.apache.calcite.schema.TransientTable;
import org.apache.calcite.util.Util;

/**
 * WITH RECURSIVE, in place of Calcite's operator. That one runs an aggregate in the step only once,
 * feeds a UNION's duplicates to the next step, and fails where a query reads the result twice.
 */
final class Recursion extends BiRel implements EnumerableRel {
  private final RepeatUnion union;
  private final RelOptTable table;

  /** {@code table} is where the step reads the rows of the step before. */
  Recursion(RepeatUnion union, RelOptTable table, RelNode seed, RelNode step) {
    super(union.getCluster(), union.getTraitSet(), seed, step);
    this.union = union;
    this.table = table;
    this.rowType = union.getRowType();
  }

  /** Calcite takes a step that names its table only in a sub-query for one that does not recur. */
  static void checkReferences(RelNode rel, Set<String> recurring) {
    if (rel instanceof TableScan scan
        && scan.getTable().unwrap(TransientTable.class) != null
        && !recurring.contains(nameOf(scan.getTable()))) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "The recursive query '%s' must read itself in the FROM clause after its last UNION, and not only in a sub-query"
              .formatted(nameOf(scan.getTable())));
    }
    Set<String> within =
        rel instanceof TableSpool spool
            ? Sets.union(recurring, Set.of(nameOf(spool.getTable())))
            : recurring;
    rel.getInputs().forEach(input -> checkReferences(input, within));
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new Recursion(union, table, inputs.get(0), inputs.get(1));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Expression rows =
        Expressions.new_(
            RecursiveRows.class,
            DataContext.ROOT,
            Expressions.constant(nameOf(table)),
            implementor.stash(table.unwrapOrThrow(TransientTable.class), TransientTable.class),
            Expressions.constant(union.all),
            arrays(implementor, 0),
            arrays(implementor, 1));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
        Blocks.toFunctionBlock(rows));
  }

  /** A function that computes an input anew. */
  private Expression arrays(EnumerableRelImplementor implementor, int input) {
    Result child =
        implementor.visitChild(this, input, (EnumerableRel) getInput(input), Prefer.ARRAY);
    BlockBuilder code = new BlockBuilder();
    code.add(child.physType.convertTo(code.append("rows", child.block), JavaRowFormat.ARRAY));
    return Expressions.<Function0<?>>lambda(code.toBlock());
  }

  private static String nameOf(RelOptTable table) {
    return Util.last(table.getQualifiedName());
  }
}
