package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.driver.internal.parser.SyntaxTrees;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWindow;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.jspecify.annotations.Nullable;

/**
 * Writes the windows of a WINDOW clause out after each OVER, if their keys are computed. In that
 * clause Calcite overlooks aggregates, sub-queries and the lists of IN.
 */
public final class NamedWindows {
  private static final Set<SqlKind> DIRECTIONS =
      EnumSet.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST);

  /** The places of a window's operands. Those of its frame come last. */
  private static final int BASE = 1;

  private static final int FRAME = 4;

  private final SqlNameMatcher matcher;
  private final List<String> names = new ArrayList<>();
  private final List<SqlWindow> windows = new ArrayList<>();

  private NamedWindows(SqlNameMatcher matcher) {
    this.matcher = matcher;
  }

  /** Takes a query as it is parsed, whose ORDER BY still stands outside it. */
  public static void inline(SqlSelect select, @Nullable SqlNodeList order, SqlNameMatcher matcher) {
    SqlNodeList declared = select.getWindowList();
    if (declared.stream().noneMatch(window -> isComputed((SqlWindow) window))) {
      return;
    }
    NamedWindows named = new NamedWindows(matcher);
    for (SqlNode each : declared) {
      SqlWindow window = named.complete((SqlWindow) each);
      String name = Objects.requireNonNull(window.getDeclName()).getSimple();
      if (window.getRefName() != null || matcher.indexOf(named.names, name) >= 0) {
        // The validator names the mistake.
        return;
      }
      named.names.add(name);
      named.windows.add(window);
    }
    Stream.of(select.getSelectList(), select.getQualify(), order).forEach(named::inlineIn);
    select.setOperand(select.getOperandList().indexOf(declared), SqlNodeList.EMPTY);
  }

  private static boolean isComputed(SqlWindow window) {
    return Stream.of(window.getPartitionList(), window.getOrderList())
        .anyMatch(keys -> SqlUtil.containsCall(keys, call -> !call.isA(DIRECTIONS)));
  }

  private void inlineIn(@Nullable SqlNode node) {
    if (node instanceof SqlNodeList list) {
      list.forEach(this::inlineIn);
    } else if (node instanceof SqlCall call && !call.isA(SqlKind.QUERY)) {
      call.getOperandList().forEach(this::inlineIn);
      if (call.getKind() == SqlKind.OVER) {
        SqlNode window = call.operand(1);
        SqlWindow whole = window instanceof SqlWindow own ? complete(own) : copyOf(window);
        call.setOperand(1, whole == null ? window : whole);
      }
    }
  }

  /** Gives a window the keys and the frame of the one that it builds on, where it has none. */
  private SqlWindow complete(SqlWindow window) {
    SqlWindow base = copyOf(window.getRefName());
    if (base == null
        || !window.getPartitionList().isEmpty()
        || !(window.getOrderList().isEmpty() || base.getOrderList().isEmpty())) {
      return window;
    }
    window.setOperand(BASE, null);
    window.setPartitionList(base.getPartitionList());
    if (window.getOrderList().isEmpty()) {
      window.setOrderList(base.getOrderList());
    }
    if (window.getLowerBound() == null && window.getUpperBound() == null) {
      for (int i = FRAME; i < base.operandCount(); i++) {
        window.setOperand(i, base.getOperandList().get(i));
      }
    }
    return window;
  }

  private @Nullable SqlWindow copyOf(@Nullable SqlNode name) {
    int index = name instanceof SqlIdentifier id ? matcher.indexOf(names, id.toString()) : -1;
    if (index < 0) {
      return null;
    }
    SqlWindow copy = (SqlWindow) SyntaxTrees.copy(windows.get(index));
    copy.setOperand(0, null);
    return copy;
  }
}
