package io.hyperrect.driver.internal.validate;

import io.hyperrect.driver.internal.time.TimeRexBuilder;
import io.hyperrect.engine.function.scalar.NestedAccess;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import java.math.BigDecimal;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** Makes the casts to lists for which Calcite has no code: of text, and of lists without a type. */
public class ListRexBuilder extends TimeRexBuilder {
  public ListRexBuilder(RelDataTypeFactory types) {
    super(types);
  }

  @Override
  public RexNode makeCast(
      SqlParserPos position,
      RelDataType type,
      RexNode value,
      boolean matchNullability,
      boolean safe,
      RexLiteral format) {
    return super.makeCast(position, type, listed(value, type), matchNullability, safe, format);
  }

  @Override
  public RexNode makeAbstractCast(
      SqlParserPos position, RelDataType type, RexNode value, boolean safe) {
    return super.makeAbstractCast(position, type, listed(value, type), safe);
  }

  private static boolean isUntypedList(RelDataType type) {
    RelDataType element = type.getComponentType();
    return element != null && (SqlTypeUtil.isNull(element) || isUntypedList(element));
  }

  private RexNode listed(RexNode value, RelDataType type) {
    RelDataType element = SqlTypeUtil.isArray(type) ? type.getComponentType() : null;

    if (element == null) {
      return value;
    } else if (!isUntypedList(value.getType())) {
      return NestedAccess.asList(this, value, element);
    }
    // A list of nothing but NULL, as the empty one is, only changes its type.
    return makeCall(
        typeFactory.createTypeWithNullability(type, value.getType().isNullable()),
        ScalarFunctions.get("$SLICE"),
        List.of(
            value,
            makeExactLiteral(BigDecimal.ONE),
            makeExactLiteral(BigDecimal.valueOf(Integer.MAX_VALUE))));
  }
}
