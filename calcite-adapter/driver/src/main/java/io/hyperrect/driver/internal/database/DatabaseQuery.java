package io.hyperrect.driver.internal.database;

import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.metadata.DelegatingMetadataRel;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.runtime.Hook;

/** The part of a plan that a database runs. Estimates are those of the operators it stands for. */
public final class DatabaseQuery extends AbstractRelNode
    implements EnumerableRel, DelegatingMetadataRel {
  private final DatabaseStatement statement;
  private final RelNode original;

  DatabaseQuery(DatabaseStatement statement, RelNode original) {
    super(original.getCluster(), original.getCluster().traitSetOf(EnumerableConvention.INSTANCE));
    this.statement = statement;
    this.original = original;
    rowType = statement.rowType();
  }

  @Override
  public RelNode getMetadataDelegateRel() {
    return original;
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new DatabaseQuery(statement, original);
  }

  @Override
  public RelNode accept(RexShuttle shuttle) {
    List<RexNode> arguments = shuttle.apply(statement.arguments());
    return arguments.equals(statement.arguments())
        ? this
        : new DatabaseQuery(
            new DatabaseStatement(
                statement.database(),
                statement.sql(),
                arguments,
                getRowType(),
                statement.computes()),
            original);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    return super.explainTerms(writer)
        .item("database", statement.database().name())
        .item("sql", statement.sql())
        .itemIf("arguments", statement.arguments(), !statement.arguments().isEmpty());
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Hook.QUERY_PLAN.run(statement.sql());
    BlockBuilder block = new BlockBuilder();
    RexProgramBuilder program =
        new RexProgramBuilder(
            getCluster().getTypeFactory().builder().build(), getCluster().getRexBuilder());
    statement.arguments().forEach(argument -> program.addProject(argument, null));
    List<Expression> values =
        RexToLixTranslator.translateProjects(
            program.getProgram(),
            implementor.getTypeFactory(),
            implementor.getConformance(),
            block,
            null,
            null,
            DataContext.ROOT,
            new RexToLixTranslator.InputGetterImpl(Map.of()),
            implementor::getCorrelVariableGetter);
    block.add(
        Expressions.return_(
            null,
            Expressions.call(
                implementor.stash(statement, DatabaseStatement.class),
                "bind",
                DataContext.ROOT,
                Expressions.newArrayInit(
                    Object.class, values.stream().map(Expressions::box).toList()))));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
        block.toBlock());
  }
}
