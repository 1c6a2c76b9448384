package io.hyperrect.driver.internal.calcitefix;

import java.math.BigDecimal;
import java.util.BitSet;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNumericLiteral;

/** Calcite leaves 1.5 a decimal in a column of VALUES that also has 1e0, and then fails on it. */
public final class MixedValues {
  private MixedValues() {}

  /** Makes all numbers of such a column doubles. */
  public static void unify(SqlCall values) {
    List<SqlCall> rows =
        values.getOperandList().stream()
            .filter(row -> row.getKind() == SqlKind.ROW)
            .map(SqlCall.class::cast)
            .toList();
    BitSet approximate = new BitSet();
    for (SqlCall row : rows) {
      for (int i = 0; i < row.operandCount(); i++) {
        if (row.operand(i) instanceof SqlNumericLiteral number && !number.isExact()) {
          approximate.set(i);
        }
      }
    }
    for (SqlCall row : rows) {
      for (int i = 0; i < row.operandCount(); i++) {
        if (approximate.get(i) && row.operand(i) instanceof SqlNumericLiteral number) {
          row.setOperand(
              i,
              SqlLiteral.createApproxNumeric(
                  number.getValueAs(BigDecimal.class).toString(), number.getParserPosition()));
        }
      }
    }
  }
}
