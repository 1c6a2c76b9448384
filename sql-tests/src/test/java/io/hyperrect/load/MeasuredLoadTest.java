package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MeasuredLoadTest {
  private static final int ROWS = 1_000_000;

  @TempDir private Path folder;

  @Test
  void aTriangleOfDistinctKeysLoadsEachMachineAsPredicted() throws IOException, SQLException {
    Random random = new Random(1);
    for (String table : List.of("r", "s", "t")) {
      List<Integer> partners = IntStream.range(0, ROWS).boxed().collect(Collectors.toList());
      Collections.shuffle(partners, random);
      Files.writeString(
          folder.resolve(table + ".csv"),
          IntStream.range(0, ROWS)
              .mapToObj(i -> i + "," + partners.get(i))
              .collect(Collectors.joining("\n", "a,b\n", "\n")));
    }
    try (Connection connection =
            Sql.connect("machines=4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1;data=" + folder);
        Statement statement = connection.createStatement();
        ResultSet machines =
            statement.executeQuery(
                "EXPLAIN ANALYZE SELECT COUNT(*) FROM r, s, t WHERE r.b = s.a AND s.b = t.a AND t.b = r.a")) {
      int count = 0;
      for (; machines.next(); count++) {
        assertThat(machines.getLong("received_rows"))
            .isCloseTo(machines.getLong("predicted_rows"), Percentage.withPercentage(3));
        assertThat(machines.getDouble("load"))
            .isPositive()
            .isLessThan(1.1 * machines.getDouble("box_bound"));
      }
      assertThat(count).isEqualTo(17);
    }
  }
}
