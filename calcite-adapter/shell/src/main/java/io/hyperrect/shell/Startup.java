package io.hyperrect.shell;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.rel.JoinMetadata;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.avatica.ConnectionPropertiesImpl;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.sql.fun.SqlLibrary;
import org.apache.calcite.sql.fun.SqlLibraryOperatorTableFactory;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql2rel.StandardConvertletTable;
import org.apache.calcite.util.BuiltInMethod;
import org.jspecify.annotations.Nullable;

/**
 * Sets up Calcite's tables of rules and operators on another thread, while the first one reads its
 * arguments and opens files.
 *
 * <p>Calcite's static initialisers refer to each other in cycles, and two threads that entered a
 * cycle at different classes would deadlock. So nobody else may plan before {@link #awaitCalcite}.
 */
public final class Startup {
  private static volatile @Nullable Thread loader;

  private Startup() {}

  public static void loadCalcite() {
    Thread thread = new Thread(new Loader(), "hyperrect-startup");
    thread.setDaemon(true);
    loader = thread;
    thread.start();
  }

  /** Returns at once if nothing is being loaded. */
  public static void awaitCalcite() {
    Thread thread = loader;
    if (thread != null) {
      // Meanwhile, what every first query needs and none of those cycles reaches.
      List<Object> unused =
          List.of(BuiltInMethod.values(), new ConnectionPropertiesImpl(), DateTimeUtils.calendar());
      Uninterruptibles.joinUninterruptibly(thread);
    }
  }

  /** No lambda, since linking the first one would hold up the thread that starts this. */
  private static final class Loader implements Runnable {
    @Override
    public void run() {
      List<Object> unused =
          List.of(
              // First, so that it enters these classes where the readers of files do.
              SqlTypeName.ANY,
              SqlStdOperatorTable.instance(),
              EnumerableRules.ENUMERABLE_RULES,
              SqlLibraryOperatorTableFactory.INSTANCE.getOperatorTable(
                  SqlLibrary.STANDARD, SqlLibrary.POSTGRESQL),
              JoinMetadata.DEFAULT,
              StandardConvertletTable.INSTANCE);
    }
  }
}
