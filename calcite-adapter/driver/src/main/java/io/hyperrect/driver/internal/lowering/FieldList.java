package io.hyperrect.driver.internal.lowering;

import io.hyperrect.internal.rex.KeyTypes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeName;

/** The expressions that an operator needs of its input, each at one position. */
final class FieldList {
  private final RelNode input;
  private final List<RexNode> expressions = new ArrayList<>();
  private final Map<RexNode, Integer> positions = new HashMap<>();

  FieldList(RelNode input) {
    this.input = input;
  }

  /** The position of an expression, which is added if it is new. */
  int indexOf(RexNode expression) {
    return positions.computeIfAbsent(expression, this::append);
  }

  /** The same for a value that is compared or computed with, which needs a type of SQL's. */
  int indexOfValue(RexNode expression) {
    return indexOf(inSqlType(expression));
  }

  /** Adds an expression at a position that nothing else will share. */
  int append(RexNode expression) {
    expressions.add(expression);
    return expressions.size() - 1;
  }

  int size() {
    return expressions.size();
  }

  RexInputRef reference(int position) {
    return new RexInputRef(position, expressions.get(position).getType());
  }

  RexNode inSqlType(RexNode expression) {
    RelDataType type = expression.getType();
    return KeyTypes.takesSqlType(type) && type.getSqlTypeName() != SqlTypeName.OTHER
        ? input
            .getCluster()
            .getRexBuilder()
            .makeAbstractCast(
                JavaTypeFactoryImpl.toSql(input.getCluster().getTypeFactory(), type),
                expression,
                false)
        : expression;
  }

  /** The input with these columns. It has at least one. */
  RelNode project() {
    if (expressions.isEmpty()) {
      append(input.getCluster().getRexBuilder().makeLiteral(true));
    }
    return RexUtil.isIdentity(expressions, input.getRowType())
        ? input
        : LogicalProject.create(input, List.of(), expressions, (List<String>) null, Set.of());
  }
}
