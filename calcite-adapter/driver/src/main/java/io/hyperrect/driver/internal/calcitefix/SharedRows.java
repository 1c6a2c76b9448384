package io.hyperrect.driver.internal.calcitefix;

import com.google.common.base.Suppliers;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.convert.ConverterRule;

/**
 * Rows that depend on a function such as RAND, and are computed once however often they are read.
 * Calcite would draw anew for each use of a WITH query, and for each left row of a nested loop.
 * Nothing is pushed into it, so all nodes with one key have the same rows.
 */
public final class SharedRows extends SingleRel implements EnumerableRel {
  /** The variable of an execution that holds the rows: a {@code ConcurrentMap}, empty at first. */
  public static final String VARIABLE = "hyperrect.sharedRows";

  private static final AtomicLong KEYS = new AtomicLong();

  /** For rows that are kept only while the operator above reads them. */
  private static final long NO_KEY = -1;

  private final long key;

  private SharedRows(RelTraitSet traits, RelNode input, long key) {
    super(input.getCluster(), traits, input);
    this.key = key;
  }

  static long newKey() {
    return KEYS.getAndIncrement();
  }

  /** One use of a WITH query, in a logical plan. */
  static RelNode of(RelNode query, long key) {
    return new SharedRows(query.getCluster().traitSetOf(Convention.NONE), query, key);
  }

  /** An input that its operator reads again and again, in a physical plan. */
  static RelNode reread(RelNode input) {
    return new SharedRows(input.getTraitSet(), input, NO_KEY);
  }

  /** Called by generated code. */
  @SuppressWarnings("unchecked") // The variable's contract, above.
  public static <T> Enumerable<T> share(Enumerable<T> rows, DataContext context, long key) {
    Supplier<List<T>> own = Suppliers.memoize(rows::toList);
    Supplier<List<T>> shared =
        key != NO_KEY && context.get(VARIABLE) instanceof Map<?, ?> all
            ? ((Map<Long, Supplier<List<T>>>) all).computeIfAbsent(key, unused -> own)
            : own;
    return Linq4j.asEnumerable(() -> shared.get().iterator());
  }

  long key() {
    return key;
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new SharedRows(traits, sole(inputs), key);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    return super.explainTerms(writer).item("key", key);
  }

  @Override
  public void register(RelOptPlanner planner) {
    if (planner instanceof VolcanoPlanner) {
      planner.addRule(ToEnumerable.INSTANCE);
    }
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), Prefer.ARRAY);
    PhysType type =
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY);
    BlockBuilder block = new BlockBuilder();
    Expression rows = child.physType.convertTo(block.append("rows", child.block), type.getFormat());
    block.add(
        Expressions.call(
            SharedRows.class, "share", rows, DataContext.ROOT, Expressions.constant(key)));
    return implementor.result(type, block.toBlock());
  }

  private static final class ToEnumerable extends ConverterRule {
    static final RelOptRule INSTANCE =
        Config.INSTANCE
            .withConversion(
                SharedRows.class, Convention.NONE, EnumerableConvention.INSTANCE, "SharedRowsRule")
            .withRuleFactory(ToEnumerable::new)
            .toRule();

    ToEnumerable(Config config) {
      super(config);
    }

    @Override
    public RelNode convert(RelNode rel) {
      RelTraitSet traits = rel.getCluster().traitSetOf(EnumerableConvention.INSTANCE);
      return rel.copy(traits, List.of(convert(rel.getInput(0), traits)));
    }
  }
}
