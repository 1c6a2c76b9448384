package io.hyperrect.engine.plan.codec;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.function.scalar.ScalarFunctions;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlInternalOperators;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;

/**
 * The operators that every worker has: Calcite's built-in ones, and ours. Each goes by the name of
 * its constant, since several share a name in SQL.
 */
final class Operators {
  private static final List<Supplier<Map<String, SqlOperator>>> TABLES =
      List.of(
          Suppliers.memoize(() -> constantsOf(SqlStdOperatorTable.class)),
          Suppliers.memoize(() -> constantsOf(SqlInternalOperators.class)),
          Suppliers.memoize(() -> constantsOf(SqlLibraryOperators.class)),
          () -> Collections.unmodifiableMap(ScalarFunctions.byName()));

  private Operators() {}

  @SuppressWarnings("ReferenceEquality") // A user's function may equal a built-in one by name.
  static void write(SqlOperator operator, FrameWriter out) {
    for (int table = 0; table < TABLES.size(); table++) {
      for (Map.Entry<String, SqlOperator> constant : TABLES.get(table).get().entrySet()) {
        if (constant.getValue() == operator) {
          out.putByte(table).putString(constant.getKey());
          return;
        }
      }
    }
    throw new Unportable(operator);
  }

  static SqlOperator read(FrameReader in) {
    Map<String, SqlOperator> table = TABLES.get(in.getByte()).get();
    String name = in.getString();
    SqlOperator operator = table.get(name);
    if (operator == null) {
      throw FrameReader.corrupt("it calls the unknown operator " + name);
    }
    return operator;
  }

  private static Map<String, SqlOperator> constantsOf(Class<?> table) {
    Map<String, SqlOperator> constants = new TreeMap<>();
    try {
      for (Field field : table.getFields()) {
        if (Modifier.isStatic(field.getModifiers()) && field.get(null) instanceof SqlOperator own) {
          constants.put(field.getName(), own);
        }
      }
    } catch (IllegalAccessException e) {
      throw new LinkageError("The operators of " + table + " are not public", e);
    }
    return constants;
  }
}
