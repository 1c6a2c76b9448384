package io.hyperrect.driver.internal.jdbc;

import java.sql.SQLException;
import java.util.Iterator;
import org.apache.calcite.avatica.util.IteratorCursor;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over rows that are arrays. Avatica's own first asks for each cell whether the row is a
 * List, and a failing test for an interface costs more than all the rest of a getter.
 */
final class ArrayCursor extends IteratorCursor<Object> {
  ArrayCursor(Iterator<Object> rows) {
    super(rows);
  }

  @Override
  protected Getter createGetter(int ordinal) {
    return new ArrayGetter(ordinal) {
      @Override
      public @Nullable Object getObject() throws SQLException {
        Object row;
        try {
          row = current();
        } catch (RuntimeException noRow) {
          throw new SQLException(noRow);
        }
        if (!(row instanceof Object[] cells)) {
          return super.getObject();
        }
        wasNull[0] = cells[ordinal] == null;
        return cells[ordinal];
      }
    };
  }
}
