package io.hyperrect.engine.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileSourceTest {
  @TempDir Path folder;

  private Path write(String name, String text) {
    return Tables.write(folder.resolve(name), text);
  }

  private static List<String> names(Object argument) {
    return FileSource.discover(argument.toString()).stream().map(FileSource::name).toList();
  }

  @Test
  void aFileIsNamedUpToItsFirstDotOrAsTheUserSays() {
    Path file = write("my files [2]/a=b/Order lines.2024.CSV", "a\n1\n");
    assertThat(names(file)).containsExactly("Order lines");
    assertThat(names("e=" + file + "?header=false")).containsExactly("e");
    assertThat(Tables.open("e=" + file + "?header=false").rowCount()).isEqualTo(2);
  }

  @Test
  void pathsMayHaveSpacesAndAccentsInEitherForm() {
    assumeTrue("UTF-8".equals(System.getProperty("sun.jnu.encoding")), "needs a UTF-8 locale");
    write("Données 2024/cafe\u0301 crème.csv", "a\n1\n");
    for (String path : List.of("/Données 2024", "/Données 2024/caf*.csv")) {
      assertThat(Tables.show(Tables.open(folder + path))).isEqualTo("a INTEGER [1]");
    }
    assertThat(names(folder + "/Données 2024")).containsExactly("caf\u00e9 crème");
  }

  @Test
  void aFolderGivesATablePerDataFileAndReadsNone() {
    Stream.of(
            "a.csv",
            "a.old.csv",
            "b.txt.gz",
            "license.csv",
            "README.md",
            "LICENSE",
            "NOTICE.txt",
            ".hidden.csv",
            "~$a.csv",
            "notes/c.csv",
            "sales/part-0.csv")
        .forEach(name -> write(name, "\"broken"));
    assertThat(names(folder)).containsExactly("a", "a_old_csv", "b", "license", "sales");
  }

  @Test
  void aMissingPathIsAnErrorThatNamesIt() {
    for (String path : List.of(folder + "/no.csv", folder + "/no*.csv", folder.toString())) {
      assertThatThrownBy(() -> FileSource.discover(path))
          .hasMessageContaining("Cannot read " + path);
    }
  }

  @Test
  void aGlobOrAFolderOfPartsIsOneTableWithOneTypePerColumn() {
    write("sales/part-0.csv", "id,v\n1,10\n");
    write("sales/part-1.csv", "V;id\n2.5;2\n");
    write("sales/part-2.csv", "");
    write("sales/_SUCCESS", "");
    for (String path : List.of("sales", "sales/*.csv", "sales/part-?.csv", "sales/**/*.csv")) {
      assertThat(names(folder + "/" + path)).containsExactly("sales");
      assertThat(Tables.show(Tables.open(folder + "/" + path)))
          .isEqualTo("id INTEGER [1, 2]; v DECIMAL(3, 1) [10.0, 2.5]");
    }
  }

  @Test
  void partsWithOtherColumnsAreAnError() {
    write("a.csv", "id,v\n1,2\n");
    write("b.csv", "id,w\n1,2\n");
    assertThatThrownBy(() -> Tables.open("t=" + folder))
        .hasMessageContainingAll("b.csv", "a.csv", "[id, w]");
  }

  @Test
  void foldersNamedKeyEqualsValueAreColumns() {
    write("t/year=2023/city=New%20York/x.csv", "v\n1\n2\n");
    write("t/year=2024/city=__HIVE_DEFAULT_PARTITION__/x.csv", "v\n3\n");
    assertThat(Tables.show(Tables.open(folder.resolve("t"))))
        .isEqualTo(
            "v INTEGER [1, 2, 3]; year INTEGER [2023, 2023, 2024]; city VARCHAR [New York, New"
                + " York, <null>]");
  }

  @Test
  void theVersionChangesWithTheFiles() {
    write("part-0.csv", "a\n1\n");
    FileSource source = FileSource.discover(folder.toString()).get(0);
    Object first = source.version();
    assertThat(source.version()).isEqualTo(first);
    write("part-0.csv", "a\n12\n");
    Object second = source.version();
    write("part-1.csv", "a\n3\n");
    assertThat(List.of(first, second, source.version())).doesNotHaveDuplicates();
    assertThat(Tables.column(source.open(Tables.THREADS, Cancellation.NEVER), 0))
        .containsExactly("12", "3");
  }

  @Test
  void cancellationStopsALoadMidway() {
    FileSource source =
        FileSource.discover(write("t.csv", "1,2\n".repeat(1_000_000)).toString()).get(0);
    AtomicInteger checks = new AtomicInteger();
    Cancellation later =
        () -> {
          if (checks.incrementAndGet() > 2) {
            throw new HyperrectException(ErrorCode.CANCELLED, "stop");
          }
        };
    assertThatThrownBy(() -> source.open(Tables.THREADS, later)).hasMessage("stop");
  }
}
