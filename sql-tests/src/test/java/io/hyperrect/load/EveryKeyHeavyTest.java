package io.hyperrect.load;

import io.hyperrect.differential.Differential;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The differential test with every key treated as heavy. */
public class EveryKeyHeavyTest {
  @TempDir private Path folder;

  /** Makes every key heavy on at least two machines, and for about every third query spills too. */
  public static Map<String, String> forced(Map<String, String> random) {
    Map<String, String> settings = new LinkedHashMap<>(random);
    settings.put("machines", "3," + random.get("machines"));
    boolean spills = Integer.parseInt(random.get("seed")) % 3 == 0;
    settings.put("disable", spills ? "light_keys,in_memory" : "light_keys");
    return settings;
  }

  @Test
  void randomQueriesGiveDuckDbsAnswers() throws IOException, SQLException {
    new Differential(folder, "", EveryKeyHeavyTest::forced).check(0, 50);
  }
}
