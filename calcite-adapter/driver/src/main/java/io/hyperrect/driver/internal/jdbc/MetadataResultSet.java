package io.hyperrect.driver.internal.jdbc;

import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.TimeZone;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.QueryState;
import org.jspecify.annotations.Nullable;

/** A result of {@code DatabaseMetaData}, whose rows are all in its first frame. */
final class MetadataResultSet extends CheckedResultSet {
  MetadataResultSet(
      AvaticaStatement statement,
      @Nullable QueryState state,
      Meta.Signature signature,
      ResultSetMetaData columns,
      TimeZone timeZone,
      Meta.@Nullable Frame firstFrame)
      throws SQLException {
    super(statement, state, signature, columns, timeZone, firstFrame);
  }

  @Override
  boolean hasRows() {
    return firstFrame != null && firstFrame.rows.iterator().hasNext();
  }
}
