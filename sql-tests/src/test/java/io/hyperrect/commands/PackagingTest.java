package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.driver.internal.jdbc.Version;
import io.hyperrect.jdbc.Sql;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The all-in-one jar and the launcher, away from the source tree. */
class PackagingTest {
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));
  private static final Path JAR = ROOT.resolve("calcite-adapter/shell/target/hyperrect.jar");
  private static final String JOIN =
      "SELECT Name FROM people JOIN knows ON id = b WHERE a = 2 AND Name = 'Cé'";

  @TempDir private Path folder;

  @Test
  void theJarIsADriverInAnIsolatedClassLoader() throws Exception {
    assumeTrue(Files.exists(JAR), "the jar is built by the package phase");
    Sql.writePeople(folder);
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {JAR.toUri().toURL()}, ClassLoader.getPlatformClassLoader())) {
      Driver driver =
          loader
              .loadClass("io.hyperrect.driver.HyperrectDriver")
              .asSubclass(Driver.class)
              .getConstructor()
              .newInstance();
      try (Connection connection =
          driver.connect(
              "jdbc:hyperrect:joins=always;machines=2,1;data=" + folder, new Properties())) {
        assertThat(connection.getClass().getClassLoader()).isSameAs(loader);
        assertThat(Sql.rows(connection, JOIN)).containsExactly("Cé");
      }
    }
  }

  /** DriverManager loads all of them, and one that fails to load breaks it for every URL. */
  @Test
  void theJarRegistersNoDriverOfTheClusterLibrary() throws Exception {
    assumeTrue(Files.exists(JAR), "the jar is built by the package phase");
    try (JarFile jar = new JarFile(JAR.toFile())) {
      assertThat(jar.getInputStream(jar.getEntry("META-INF/services/java.sql.Driver")))
          .asString(UTF_8)
          .contains("io.hyperrect.driver.HyperrectDriver")
          .doesNotContain("ignite");
    }
  }

  @Test
  void theArchiveRunsThroughALinkFromAnyFolderWithoutWarnings() throws Exception {
    String name = "hyperrect-" + Version.TEXT;
    Path archive = JAR.resolveSibling(name + ".tar.gz");
    assumeTrue(Files.exists(archive), "the archive is built by the verify phase");
    Sql.writePeople(folder);
    Files.writeString(folder.resolve("join.sql"), JOIN);
    Path tools = Files.createDirectory(folder.resolve("my tools"));
    Process tar =
        new ProcessBuilder("tar", "-xzf", archive.toString(), "-C", tools.toString()).start();
    assertThat(tar.waitFor()).isZero();
    assertThat(tools.resolve(name).resolve("hyperrect")).isExecutable();
    Path link =
        Files.createSymbolicLink(folder.resolve("link"), Path.of("my tools", name, "hyperrect"));

    assertThat(
            launch(
                link,
                System.getProperty("java.home"),
                "sql",
                "people.csv",
                "knows.csv",
                "--format",
                "csv",
                "-f",
                "join.sql"))
        .isEqualTo(new Run(0, "Name\nCé\n", ""));
  }

  @Test
  void aDatabaseIsAttachedWithItsOwnDriverAndAPasswordFromTheEnvironment() throws Exception {
    assumeTrue(Files.exists(JAR), "the jar is built by the package phase");
    String url = "jdbc:h2:" + folder.resolve("shop");
    try (Connection h2 = DriverManager.getConnection(url, "ann", "open sesame")) {
      Sql.execute(h2, "CREATE TABLE orders AS SELECT 'tea' AS item");
    }
    Path driver =
        Path.of(org.h2.Driver.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<String> command =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-jar",
            JAR.toString(),
            "sql",
            "shop=" + url,
            "--drivers",
            driver.toString(),
            "--format",
            "csv",
            "-e",
            "SELECT item FROM shop.orders");
    assertThat(
            run(
                command,
                Map.of("HYPERRECT_USER_SHOP", "ann", "HYPERRECT_PASSWORD_SHOP", "open sesame")))
        .isEqualTo(new Run(0, "item\ntea\n", ""));
  }

  @Test
  void theLauncherSaysWhenJavaIsMissingOrTooOld() throws Exception {
    Path launcher = ROOT.resolve("hyperrect");
    assertThat(launch(launcher, folder.toString(), "--version").err())
        .contains("there is no", "Java 17 or later");
    Path java = Files.createFile(Files.createDirectory(folder.resolve("bin")).resolve("java"));
    assertThat(java.toFile().setExecutable(true)).isTrue();
    Files.writeString(folder.resolve("release"), "JAVA_VERSION=\"11.0.2\"\n");
    Run run = launch(launcher, folder.toString(), "--version");
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("Java 17 or later is needed", "11.0.2");
  }

  private Run launch(Path launcher, String javaHome, String... arguments) throws Exception {
    assumeTrue(Files.exists(Path.of("/bin/sh")), "the launcher is a shell script");
    return run(
        Stream.concat(Stream.of("/bin/sh", launcher.toString()), Stream.of(arguments)).toList(),
        Map.of("JAVA_HOME", javaHome, "HYPERRECT_CDS", "off"));
  }

  private Run run(List<String> command, Map<String, String> environment) throws Exception {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().keySet().retainAll(Set.of("PATH"));
    builder.environment().putAll(environment);
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Run(process.waitFor(), out, err);
  }
}
