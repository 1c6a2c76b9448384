package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DictionaryCache;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import io.hyperrect.internal.rex.RexTraits;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates an expression of one text column once for each entry of the column's dictionary, after
 * which a row costs one look-up by its code. It serves every function and predicate alike.
 */
final class EntryKernels {
  private EntryKernels() {}

  /** The text column on which alone an expression depends, if it does any work on it. */
  static @Nullable RexInputRef subject(RexNode expression) {
    return expression instanceof RexCall
            && !expression.isA(SqlKind.IS_NULL)
            && !expression.isA(SqlKind.IS_NOT_NULL)
        ? soleField(expression, Comparison::isPlainText)
        : null;
  }

  /** The field on which alone an expression depends, if its type passes a test. */
  static @Nullable RexInputRef soleField(RexNode expression, Predicate<RelDataType> wanted) {
    RexInputRef[] first = new RexInputRef[1];
    boolean others =
        RexTraits.contains(
            expression,
            node -> {
              if (!(node instanceof RexInputRef reference)) {
                return ExpressionCompiler.isVolatile(node);
              }
              first[0] = first[0] == null ? reference : first[0];
              return reference.getIndex() != first[0].getIndex()
                  || !wanted.test(reference.getType());
            });
    return others ? null : first[0];
  }

  static Projection projection(RexInputRef subject, Projection byRow) {
    DictionaryCache<Column> results = cache(subject, byRow::evaluate);
    return rows -> {
      if (rows.column(subject.getIndex()) instanceof TextColumn text) {
        Column byCode = results.get(text);
        if (byCode instanceof TextColumn result) {
          // They all keep one dictionary, so that what follows can work by its entries too.
          int[] codes = new Selection(text.codes(), text.size()).pick(result.codes());
          return new TextColumn(result.dictionary(), codes);
        } else if (byCode != null) {
          return byCode.gather(text.codes(), text.size());
        }
      }
      return byRow.evaluate(rows);
    };
  }

  static Condition condition(RexInputRef subject, Condition byRow) {
    DictionaryCache<byte[]> results = cache(subject, rows -> flags(byRow.select(rows), rows));
    return rows -> {
      if (rows.column(subject.getIndex()) instanceof TextColumn text) {
        byte[] passes = results.get(text);
        if (passes != null) {
          return select(text.codes(), passes);
        }
      }
      return byRow.select(rows);
    };
  }

  private static byte[] flags(Selection selected, InputRows rows) {
    byte[] flags = new byte[rows.count()];
    for (int i = 0; i < selected.count(); i++) {
      flags[selected.rows()[i]] = 1;
    }
    return flags;
  }

  private static Selection select(int[] codes, byte[] passes) {
    int[] rows = new int[codes.length];
    int count = 0;
    for (int row = 0; row < codes.length; row++) {
      rows[count] = row;
      count += passes[codes[row]];
    }
    return new Selection(rows, count);
  }

  private static <T> DictionaryCache<T> cache(RexInputRef subject, Function<InputRows, T> compute) {
    return new DictionaryCache<>(
        dictionary -> {
          try {
            return compute.apply(entries(dictionary, subject.getType().isNullable()));
          } catch (RuntimeException failure) {
            // The entry may be in no row that gets this far. If it is, that row fails again.
            return null;
          }
        });
  }

  /** A row for each code. Code that was generated for a column without NULL must not meet one. */
  private static InputRows entries(TextDictionary dictionary, boolean nullable) {
    int[] codes = Selection.all(dictionary.size()).rows();
    codes[TextEntries.NULL] = nullable ? TextEntries.NULL : codes.length - 1;
    return InputRows.of(
        (field, selection) ->
            new TextColumn(dictionary, selection == null ? codes : selection.pick(codes)),
        codes.length);
  }
}
