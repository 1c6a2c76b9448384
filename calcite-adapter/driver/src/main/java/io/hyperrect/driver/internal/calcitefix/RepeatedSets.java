package io.hyperrect.driver.internal.calcitefix;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Writes a ROLLUP or a CUBE as its GROUPING SETS. Where a key comes twice, so do some sets and
 * their rows. Calcite keeps the repeated sets that a query lists, but not those that it derives.
 */
public final class RepeatedSets {
  /** A larger cube has too many sets to validate one by one. */
  private static final int MAX_CUBE_ELEMENTS = 12;

  private RepeatedSets() {}

  /** Takes any of the three. Sets within GROUPING SETS become its own. */
  public static SqlCall spellOut(SqlCall call) {
    List<SqlNode> elements = call.getOperandList();
    if (call.getKind() == SqlKind.GROUPING_SETS) {
      return call.getOperator()
          .createCall(call.getParserPosition(), parts(elements, SqlKind.GROUPING_SETS));
    }
    List<List<SqlNode>> sets = new ArrayList<>();
    if (call.getKind() == SqlKind.ROLLUP) {
      for (int length = elements.size(); length >= 0; length--) {
        sets.add(elements.subList(0, length));
      }
    } else if (elements.size() <= MAX_CUBE_ELEMENTS) {
      ImmutableBitSet.range(elements.size())
          .powerSet()
          .forEach(set -> sets.add(set.asList().stream().map(elements::get).toList()));
    } else {
      return call;
    }
    SqlParserPos position = call.getParserPosition();
    return SqlStdOperatorTable.GROUPING_SETS.createCall(
        position, sets.stream().map(set -> tuple(set, position)).toList());
  }

  private static SqlNode tuple(List<SqlNode> elements, SqlParserPos position) {
    List<SqlNode> keys = parts(elements, SqlKind.ROW);
    return switch (keys.size()) {
      case 0 -> new SqlNodeList(position);
      case 1 -> keys.get(0);
      default -> SqlStdOperatorTable.ROW.createCall(position, keys);
    };
  }

  private static List<SqlNode> parts(List<SqlNode> nodes, SqlKind container) {
    return nodes.stream()
        .flatMap(
            each ->
                each.getKind() == container
                    ? ((SqlCall) each).getOperandList().stream()
                    : Stream.of(each))
        .toList();
  }
}
