package io.hyperrect.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.runtime.Threads;
import java.io.File;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StartupTest {
  /** Opens the files of a folder, as the command does while Calcite is being loaded. */
  public static final class Opener implements Consumer<String> {
    @Override
    public void accept(String folder) {
      ConnectionRequest request =
          ConnectionRequest.parse("machines=2,1;joins=always;data=" + folder, new Properties());
      new Catalog(request.data(), request.settings()).close();
      for (FileSource source : FileSource.discover(folder)) {
        source.open(new Threads(1), () -> {}).release();
      }
    }
  }

  /** See {@link Startup} for the deadlock that it would risk. */
  @Test
  @SuppressWarnings("unchecked")
  void openingFilesLoadsNoPartOfCalcitesPlanner(@TempDir Path folder) throws Exception {
    Files.writeString(folder.resolve("a.csv"), "n,price,day,name\n1,1.5,2024-01-01 10:00:00,x\n");
    Files.writeString(folder.resolve("b.jsonl"), "{\"n\": 1, \"tags\": [\"x\"]}\n");
    Streams streams =
        new Streams(
            InputStream.nullInputStream(),
            System.out,
            new PrintWriter(System.err, true, UTF_8),
            descriptor -> false,
            Map.of());
    assertThat(
            Main.run(
                streams,
                "sql",
                folder.toString(),
                "-e",
                "SELECT * FROM a",
                "-o",
                folder + "/c.parquet"))
        .isZero();
    List<URL> classPath = new ArrayList<>();
    for (String entry :
        Splitter.on(File.pathSeparator).split(System.getProperty("java.class.path"))) {
      classPath.add(Path.of(entry).toUri().toURL());
    }
    Set<String> loaded = ConcurrentHashMap.newKeySet();
    try (URLClassLoader fresh =
        new URLClassLoader(classPath.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()) {
          @Override
          protected Class<?> findClass(String name) throws ClassNotFoundException {
            loaded.add(name);
            return super.findClass(name);
          }
        }) {
      ((Consumer<String>) fresh.loadClass(Opener.class.getName()).getConstructor().newInstance())
          .accept(folder.toString());
    }
    System.out.println(
        loaded.stream().filter(n -> n.startsWith("org.apache.calcite")).sorted().toList());
    assertThat(loaded)
        .contains(FileSource.class.getName())
        .noneMatch(
            name ->
                name.matches(
                    "org.apache.calcite.*(OperatorTable|Rules?|ReturnTypes|OperandTypes|TypeSystemImpl|RexBuilder)"));
  }
}
