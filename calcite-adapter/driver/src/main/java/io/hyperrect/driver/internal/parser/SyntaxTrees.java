package io.hyperrect.driver.internal.parser;

import static java.util.Objects.requireNonNull;

import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.util.SqlShuttle;

/** Copies syntax trees, since the validator changes them and knows their nodes by identity. */
public final class SyntaxTrees {
  private SyntaxTrees() {}

  /** A tree that shares only its constants with the given one. */
  public static SqlNode copy(SqlNode statement) {
    return requireNonNull(
        statement.accept(
            new SqlShuttle() {
              @Override
              public SqlNode visit(SqlIdentifier name) {
                return SqlNode.clone(name);
              }

              @Override
              public SqlNode visit(SqlNodeList list) {
                return SqlNode.clone(requireNonNull(super.visit(list)));
              }

              @Override
              public SqlNode visit(SqlCall call) {
                CallCopyingArgHandler operands = new CallCopyingArgHandler(call, true);
                call.getOperator().acceptCall(this, call, false, operands);
                return operands.result();
              }
            }));
  }
}
