package io.hyperrect.load;

import io.hyperrect.differential.Differential;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EveryKeyHeavyTest {
  @TempDir private Path folder;

  @Test
  void randomQueriesGiveDuckDbsAnswers() throws IOException, SQLException {
    new Differential(
            folder,
            "",
            random -> {
              Map<String, String> settings = new LinkedHashMap<>(random);
              settings.put("machines", "3," + random.get("machines"));
              settings.put("disable", "light_keys");
              return settings;
            })
        .check(0, 50);
  }
}
