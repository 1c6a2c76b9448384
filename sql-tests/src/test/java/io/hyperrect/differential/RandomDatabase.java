package io.hyperrect.differential;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/**
 * A few random tables.
 *
 * @param large whether they have enough rows to fill several vectors, and so must not be multiplied
 * @param domain about how many values a column has
 */
record RandomDatabase(List<RandomTable> tables, boolean large, int domain) {
  private static final int TABLES = 4;

  /** {@code specialDoubles} gives most tables a column with -0.0 and NaN. */
  static RandomDatabase generate(Random random, boolean specialDoubles) {
    boolean large = random.nextInt(6) == 0;
    int domain = large ? 200 + random.nextInt(600) : 2 + random.nextInt(5);
    List<ColumnKind> palette = new ArrayList<>(List.of(ColumnKind.values()));
    palette.remove(ColumnKind.SPECIAL_DOUBLE);
    Collections.shuffle(palette, random);
    if (specialDoubles) {
      palette.set(0, ColumnKind.SPECIAL_DOUBLE);
    }
    // Half the databases are read wholly as columns, since such plans take a path of their own.
    int forms = random.nextBoolean() ? 2 : RandomTable.Form.values().length;
    List<RandomTable> tables = new ArrayList<>();
    for (int i = 0; i < TABLES; i++) {
      int rows =
          large ? 100 + random.nextInt(2500) : random.nextInt(20) == 0 ? 0 : 3 + random.nextInt(10);
      RandomTable.Form form = RandomTable.Form.values()[random.nextInt(forms)];
      tables.add(RandomTable.generate("t" + i, form, palette.subList(0, 5), rows, domain, random));
    }
    return new RandomDatabase(tables, large, domain);
  }

  /** The databases that lack one run of {@code length} rows of one table. */
  List<RandomDatabase> withoutRuns(int length) {
    List<RandomDatabase> smaller = new ArrayList<>();
    for (int table = 0; table < tables.size(); table++) {
      List<Integer[]> rows = tables.get(table).rows();
      for (int from = 0; from < rows.size(); from += length) {
        List<Integer[]> kept = new ArrayList<>(rows);
        kept.subList(from, Math.min(rows.size(), from + length)).clear();
        List<RandomTable> changed = new ArrayList<>(tables);
        changed.set(table, tables.get(table).withRows(kept));
        smaller.add(new RandomDatabase(changed, large, domain));
      }
    }
    return smaller;
  }

  /** The statements that make the tables in DuckDB. */
  String script() {
    return tables.stream().map(RandomTable::script).collect(Collectors.joining("\n"));
  }
}
