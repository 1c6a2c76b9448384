package io.hyperrect.manual;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Generates docs/examples/bank. With {@code -Dexamples.write} it writes the files anew. */
class ExampleDataTest {
  private static final Path FOLDER =
      Path.of(System.getProperty("hyperrect.root"), "docs/examples/bank");
  private static final List<String> REGIONS = List.of("north", "east", "south", "west");
  private static final int ACCOUNTS = 400;
  private static final int TRANSFERS = 4000;

  @Test
  void theExampleFilesAreWhatTheSeedGives() throws IOException {
    Random random = new Random(1);
    List<String> accounts = new ArrayList<>(List.of("id,region"));
    for (int id = 1; id <= ACCOUNTS; id++) {
      accounts.add(id + "," + REGIONS.get(random.nextInt(REGIONS.size())));
    }
    List<String> transfers = new ArrayList<>(List.of("sender,receiver,amount"));
    for (int i = 0; i < TRANSFERS; i++) {
      int sender = random.nextInt(ACCOUNTS);
      int receiver = (sender + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
      transfers.add(
          (sender + 1)
              + ","
              + (receiver + 1)
              + ","
              + BigDecimal.valueOf(random.nextInt(100_000), 2));
    }
    check("accounts.csv", accounts);
    check("transfers.csv", transfers);
  }

  private static void check(String name, List<String> lines) throws IOException {
    if (Boolean.getBoolean("examples.write")) {
      Files.writeString(
          Files.createDirectories(FOLDER).resolve(name), String.join("\n", lines) + "\n");
    }
    assertThat(Files.readAllLines(FOLDER.resolve(name))).isEqualTo(lines);
  }
}
