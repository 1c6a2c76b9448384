package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.validate.ListRexBuilder;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperator;
import org.jspecify.annotations.Nullable;

/**
 * Lets a statement be stopped while it is planned. Few of Calcite's loops look at its flag, but all
 * that simplify, trim or rewrite ask their builder for something at each step.
 */
final class StoppableRexBuilder extends ListRexBuilder {
  private volatile @Nullable Cancellation planning;

  StoppableRexBuilder(RelDataTypeFactory types, Cancellation planning) {
    super(types);
    this.planning = planning;
  }

  /** The plan keeps the builder, and may outlive the run that made it. */
  void endPlanning() {
    planning = null;
  }

  @Override
  public RelDataTypeFactory getTypeFactory() {
    check();
    return super.getTypeFactory();
  }

  @Override
  public RelDataType deriveReturnType(SqlOperator operator, List<? extends RexNode> operands) {
    check();
    return super.deriveReturnType(operator, operands);
  }

  void check() {
    Cancellation current = planning;
    if (current != null) {
      current.check();
    }
  }
}
