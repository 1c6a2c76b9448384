package io.hyperrect.cluster;

import static io.hyperrect.cluster.Fixtures.TRIANGLES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.commands.Run;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.remote.grid.Identity;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two workers on loopback with mutual TLS. */
@Timeout(600)
class TlsTest {
  @TempDir private static Path folder;
  private static final List<WorkerProcess> WORKERS = new ArrayList<>();
  private static Path edges;
  private static Path ours;
  private static Path stranger;

  @BeforeAll
  static void start() throws IOException {
    edges = Fixtures.edges(folder.resolve("root/e"), 4, 20_000, 1000);
    ours = folder.resolve("ours");
    assertThat(Run.of("certificates", ours.toString()).exit()).isZero();
    String first = WorkerProcess.freeAddress();
    String second = WorkerProcess.freeAddress();
    List<String> flags =
        List.of(
            "--tls",
            ours.resolve("worker").toString(),
            "--weight",
            "1",
            "--join",
            first + "," + second,
            "--data-root",
            edges.getParent().toString());
    WORKERS.add(new WorkerProcess(WorkerProcess.small(folder), first, flags));
    WORKERS.add(new WorkerProcess(WorkerProcess.small(folder), second, flags));
    // The stranger trusts our workers, so that any refusal is theirs.
    assertThat(Run.of("certificates", folder.resolve("theirs").toString(), "stranger").exit())
        .isZero();
    stranger = folder.resolve("theirs/stranger");
    Files.copy(
        ours.resolve("worker/ca.pem"),
        stranger.resolve("ca.pem"),
        StandardCopyOption.REPLACE_EXISTING);
    WORKERS.forEach(WorkerProcess::address);
  }

  @AfterAll
  static void stop() {
    WORKERS.forEach(WorkerProcess::close);
  }

  @Test
  void membersJoinAndExchangeRows() throws SQLException {
    String sql = "SELECT COUNT(*) " + TRIANGLES;
    try (Connection connection = connect(";cluster-tls=" + ours.resolve("coordinator"));
        Connection duckDb = Fixtures.reference(edges)) {
      assertThat(Sql.rows(connection, sql)).isEqualTo(Sql.rows(duckDb, sql));
      assertThat(Sql.rows(connection, "EXPLAIN ANALYZE " + sql)).hasSize(2);
    }
    assertThat(WORKERS).flatMap(WorkerProcess::strayOutput).isEmpty();
  }

  @Test
  void aCoordinatorWithoutOurCertificateIsToldWhy() throws SQLException {
    try (Connection plain = connect("");
        Connection foreign = connect(";cluster-tls=" + stranger)) {
      String sql = "SELECT COUNT(*) " + TRIANGLES;
      assertThatThrownBy(() -> Sql.rows(plain, sql)).hasMessageContaining("set cluster-tls");
      assertThatThrownBy(() -> Sql.rows(foreign, sql)).hasMessageContaining("the same authority");
    }
    Fixtures.await(
        "the refusal is logged",
        Duration.ofSeconds(10),
        () -> WORKERS.get(0).output().contains("WARN refused a request: TLS failed"));
  }

  @Test
  void everyPortRefusesAPeerWithoutOurCertificate() throws IOException, GeneralSecurityException {
    int first = ClusterOptions.parseAddress(WORKERS.get(0).address()).getPort();
    for (int port = first; port < first + 3; port++) {
      assertThat(admits(port, new Identity(ours.resolve("coordinator")).context()))
          .as("%d", port)
          .isTrue();
      assertThat(admits(port, new Identity(stranger).context())).as("%d", port).isFalse();
      assertThat(admits(port, anonymous())).as("%d", port).isFalse();
    }
  }

  @Test
  void listeningBeyondLoopbackNeedsTlsOrAWord() {
    // The port is taken, so nothing would be opened even if the check were missing.
    Run run =
        Run.of("worker", "--listen", WORKERS.get(0).address().replace("127.0.0.1", "0.0.0.0"));
    assertThat(run.exit()).isEqualTo(2);
    assertThat(run.err()).contains("--tls", "--insecure");
  }

  @Test
  void keysArePrivateNeverOverwrittenAndNeverQuoted() throws IOException {
    Path key = ours.resolve("worker/key.pem");
    String before = Files.readString(key);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(key)))
        .isEqualTo("rw-------");
    assertThat(Run.of("certificates", ours.toString(), "worker").err()).contains("exists");
    assertThat(Run.of("certificates", ours.toString(), "../out").err()).contains("cannot name");
    assertThat(key).hasContent(before);

    Path broken = Files.createDirectory(folder.resolve("broken"));
    Files.copy(ours.resolve("worker/cert.pem"), broken.resolve("cert.pem"));
    String secret = before.lines().skip(1).findFirst().orElseThrow();
    Files.writeString(broken.resolve("key.pem"), before.replace(secret, secret + "AAAA"));
    assertThat(Run.of("cluster", WORKERS.get(0).address(), "--tls", broken.toString()).err())
        .contains("Cannot use the TLS folder")
        .doesNotContain(secret);
  }

  /** Under TLS 1.2 a refused certificate fails the client's own handshake. */
  private static boolean admits(int port, SSLContext context) throws IOException {
    try (Socket plain = new Socket(InetAddress.getLoopbackAddress(), port)) {
      plain.setSoTimeout(60_000);
      SSLSocket socket =
          (SSLSocket) context.getSocketFactory().createSocket(plain, "127.0.0.1", port, true);
      socket.setEnabledProtocols(new String[] {"TLSv1.2"});
      try {
        socket.startHandshake();
        return true;
      } catch (SocketTimeoutException e) {
        throw e;
      } catch (IOException refused) {
        return false;
      }
    }
  }

  private static SSLContext anonymous() throws IOException, GeneralSecurityException {
    KeyStore trusted = KeyStore.getInstance("PKCS12");
    trusted.load(null, null);
    try (var in = Files.newInputStream(ours.resolve("worker/ca.pem"))) {
      trusted.setCertificateEntry(
          "ca", CertificateFactory.getInstance("X.509").generateCertificate(in));
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(trusted);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }

  private static Connection connect(String tls) throws SQLException {
    return Fixtures.connect(
        edges,
        "joins=always;cluster=" + WORKERS.get(0).address() + ";" + WorkerProcess.PATIENT + tls);
  }
}
