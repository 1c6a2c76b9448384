package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.parser.Command;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import java.util.List;

/** What CREATE has given a name to. */
sealed interface Definition {
  String name();

  Command.Kind kind();

  /** A named query, and the schema in which it finds its tables. */
  record View(String name, String sql, List<String> schema) implements Definition {
    @Override
    public Command.Kind kind() {
      return Command.Kind.VIEW;
    }
  }

  /** A named result, and what frees its rows. */
  record Result(String name, ColumnarTable table, Runnable release) implements Definition {
    @Override
    public Command.Kind kind() {
      return Command.Kind.TABLE;
    }
  }
}
