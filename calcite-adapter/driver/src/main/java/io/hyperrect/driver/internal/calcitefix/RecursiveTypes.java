package io.hyperrect.driver.internal.calcitefix;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.driver.internal.parser.SyntaxTrees;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SetopNamespace;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.jspecify.annotations.Nullable;

/**
 * The column types of a statement's recursive queries: the narrowest that hold the first part's
 * rows and what the step makes of any row of these types.
 *
 * <p>Calcite validates the step with the first part's types, so it cuts text that grows, and takes
 * a column for one without NULL. Validation changes the tree and remembers its types. So copies of
 * the statement are validated, each with what the last one's steps gave, until nothing widens.
 */
public final class RecursiveTypes {
  /** A column widens a few times at most, but may hand each change on to another. */
  private static final int MAX_TRIALS = 64;

  private final RelDataTypeFactory factory;

  /** By the place of a query's name, which all copies share. */
  private final Map<SqlParserPos, List<Widened>> known = new HashMap<>();

  private boolean changed;
  private boolean settled;

  /**
   * A column so far.
   *
   * @param gainedScale whether a step has given it more digits after the point
   */
  private record Widened(RelDataType type, boolean gainedScale) {}

  public RecursiveTypes(RelDataTypeFactory factory) {
    this.factory = factory;
  }

  /** Finds the types. {@code trial} validates a statement anew, with {@link #namespace}. */
  public void settle(SqlNode statement, Consumer<SqlNode> trial) {
    settled = false;
    changed = has(statement, node -> node instanceof SqlWithItem item && recurs(item));
    for (int trials = 0; changed && trials < MAX_TRIALS; trials++) {
      changed = false;
      try {
        trial.accept(SyntaxTrees.copy(statement));
      } catch (CalciteContextException e) {
        // Wider types may mend it. If not, the statement itself fails in the same way.

      }
    }
    settled = true;
  }

  /** Whether the part after the query's last UNION names the query. */
  public static boolean recurs(SqlWithItem item) {
    SqlNode query = item.query;
    while (query instanceof SqlWith with) {
      query = with.body;
    }
    return item.recursive.booleanValue()
        && query instanceof SqlCall union
        && union.getKind() == SqlKind.UNION
        && has(
            union.operand(1),
            node ->
                node instanceof SqlIdentifier name
                    && name.names.get(0).equalsIgnoreCase(item.name.getSimple()));
  }

  /** The namespace of a recursive query's UNION. */
  public SetopNamespace namespace(SqlValidatorImpl checker, SqlCall union, SqlWithItem item) {
    return new SetopNamespace(checker, union, item) {
      @Override
      public RelDataType validateImpl(RelDataType target) {
        // The step takes its table's type from the first part.
        SqlValidatorNamespace first = requireNonNull(checker.getNamespace(union.operand(0)));
        List<String> names = first.getRowType().getFieldNames();
        List<Widened> columns =
            known.computeIfAbsent(item.name.getParserPosition(), unused -> new ArrayList<>());
        widen(item, columns, first.getRowType(), false);
        first.setType(rowType(names, columns));
        checker.setValidatedNodeType(union.operand(0), first.getRowType());
        widen(item, columns, super.validateImpl(target), true);
        return rowType(names, columns);
      }
    };
  }

  private RelDataType rowType(List<String> names, List<Widened> columns) {
    return factory.createStructType(columns.stream().map(Widened::type).toList(), names);
  }

  private void widen(SqlWithItem item, List<Widened> columns, RelDataType row, boolean byStep) {
    for (RelDataTypeField field : row.getFieldList()) {
      if (field.getIndex() == columns.size()) {
        columns.add(new Widened(field.getType(), false));
      }
      Widened before = columns.get(field.getIndex());
      RelDataType common = factory.leastRestrictive(List.of(before.type, field.getType()));
      RelDataType type = common == null ? field.getType() : common;
      if (type.equals(before.type)) {
        continue;
      }
      if (settled) {
        throw SqlPlace.error(
            item.name.getParserPosition(),
            ErrorCode.INVALID_QUERY,
            "Column %d of the recursive query '%s' gets another type at every step. Give it one with CAST."
                .formatted(field.getIndex() + 1, item.name));
      }
      boolean finer =
          byStep
              && SqlTypeUtil.isDecimal(type)
              && type.getScale() > Math.max(0, before.type.getScale());
      // A repeated product has no last digit.
      RelDataType next =
          finer && before.gainedScale
              ? factory.createTypeWithNullability(
                  factory.createSqlType(SqlTypeName.DOUBLE), type.isNullable())
              : unbounded(before.type, type);
      columns.set(field.getIndex(), new Widened(next, finer || before.gainedScale));
      changed = true;
    }
  }

  /** What has grown in length or in digits could grow at each step, and so gets all the room. */
  private RelDataType unbounded(RelDataType before, RelDataType type) {
    RelDataType element = type.getComponentType();
    RelDataType elementBefore = before.getComponentType();
    RelDataType result;
    if (SqlTypeUtil.equalSansNullability(factory, before, type)) {
      return type;
    } else if (SqlTypeUtil.isArray(type) && element != null && elementBefore != null) {
      result = factory.createArrayType(unbounded(elementBefore, element), -1);
    } else if (SqlTypeUtil.isString(type)) {
      result =
          factory.createSqlType(
              SqlTypeUtil.isCharacter(type) ? SqlTypeName.VARCHAR : SqlTypeName.VARBINARY);
    } else if (SqlTypeUtil.isDecimal(type)) {
      result =
          factory.createSqlType(
              SqlTypeName.DECIMAL,
              factory.getTypeSystem().getMaxPrecision(SqlTypeName.DECIMAL),
              type.getScale());
    } else {
      return type;
    }
    return factory.createTypeWithNullability(result, type.isNullable());
  }

  private static boolean has(SqlNode root, Predicate<SqlNode> test) {
    Deque<SqlNode> open = new ArrayDeque<>(List.of(root));
    while (!open.isEmpty()) {
      SqlNode node = open.pop();
      if (test.test(node)) {
        return true;
      }
      List<? extends @Nullable SqlNode> parts =
          node instanceof SqlCall call
              ? call.getOperandList()
              : node instanceof SqlNodeList list ? list : List.of();
      for (SqlNode part : parts) {
        if (part != null) {
          open.push(part);
        }
      }
    }
    return false;
  }
}
