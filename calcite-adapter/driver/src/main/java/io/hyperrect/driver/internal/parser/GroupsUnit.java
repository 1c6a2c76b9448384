package io.hyperrect.driver.internal.parser;

import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;

/** The unit of a window's frame that counts groups of peers, in the place of Calcite's ROWS. */
public final class GroupsUnit extends SqlLiteral {
  GroupsUnit(SqlParserPos position) {
    super(true, SqlTypeName.BOOLEAN, position);
  }

  @Override
  public SqlLiteral clone(SqlParserPos position) {
    return new GroupsUnit(position);
  }
}
