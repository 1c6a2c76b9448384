package io.hyperrect.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** A PostgreSQL server of a test's own: on a free loopback port, with its data in a new folder. */
public final class PostgresServer implements AutoCloseable {
  /** The account that Debian's package makes. The server refuses to run as root. */
  private static final String ACCOUNT = "postgres";

  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

  private final Path programs;
  private final Path folder = Files.createTempDirectory("hyperrect-postgres");
  private final String password = UUID.randomUUID().toString();
  private final int port;

  private PostgresServer(Path programs) throws IOException {
    this.programs = programs;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
  }

  /**
   * Starts a server. Where PostgreSQL is not installed the test is skipped or, with the system
   * property {@code postgres.required}, fails.
   */
  public static PostgresServer start() throws IOException {
    Optional<Path> programs = findPrograms();
    if (System.getProperty("postgres.required") != null) {
      assertThat(programs).as("the folder of PostgreSQL's initdb").isPresent();
    }
    assumeTrue(programs.isPresent(), "PostgreSQL is not installed");
    PostgresServer server = new PostgresServer(programs.orElseThrow());
    server.launch();
    return server;
  }

  public static boolean isInstalled() {
    return findPrograms().isPresent();
  }

  /** The JDBC URL of an empty database, with the user and the password in it. */
  public String url() {
    return "jdbc:postgresql://127.0.0.1:%d/postgres?user=test&password=%s"
        .formatted(port, password);
  }

  public Connection connect() throws SQLException {
    return DriverManager.getConnection(url());
  }

  @Override
  public void close() throws IOException {
    run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate", "--wait");
    MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
  }

  private void launch() throws IOException {
    Path passwordFile = Files.writeString(folder.resolve("password"), password);
    if (IS_ROOT) {
      var owner =
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(ACCOUNT);
      Files.setOwner(folder, owner);
      Files.setOwner(passwordFile, owner);
    }
    run(
        "initdb",
        "--pgdata=data",
        "--username=test",
        "--pwfile=password",
        "--auth=scram-sha-256",
        "--encoding=UTF8",
        "--no-locale",
        "--no-sync");
    run(
        "pg_ctl",
        "start",
        "--pgdata=data",
        "--log=log",
        "--wait",
        "--options=-h 127.0.0.1 -p " + port + " -F -k ''");
  }

  private void run(String program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (IS_ROOT) {
      command.addAll(List.of("runuser", "-u", ACCOUNT, "--"));
    }
    command.add(programs.resolve(program).toString());
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(program + " failed: " + output);
    }
  }

  /** Looks on the PATH, and then where Debian keeps each version. */
  private static Optional<Path> findPrograms() {
    File[] versions = new File("/usr/lib/postgresql").listFiles();
    return Stream.concat(
            Arrays.stream(System.getenv("PATH").split(File.pathSeparator)).map(Path::of),
            Arrays.stream(versions == null ? new File[0] : versions)
                .map(version -> version.toPath().resolve("bin")))
        .filter(folder -> Files.isExecutable(folder.resolve("initdb")))
        .findFirst();
  }
}
