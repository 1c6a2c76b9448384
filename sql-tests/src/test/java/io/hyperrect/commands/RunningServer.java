package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.Streams;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.avatica.ConnectStringParser;

/** A server in a thread of this process, on a free port. */
public final class RunningServer implements AutoCloseable {
  private final Thread thread;
  private final String url;
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  public RunningServer(Path folder, Map<String, String> environment, String... flags)
      throws InterruptedException {
    Streams streams =
        new Streams(
            InputStream.nullInputStream(),
            out,
            new PrintWriter(out, true, UTF_8),
            descriptor -> false,
            environment);
    String[] arguments =
        Stream.concat(
                Stream.of("serve", "--listen", "127.0.0.1:0", folder.toString()), Stream.of(flags))
            .toArray(String[]::new);
    thread = new Thread(() -> Main.run(streams, arguments));
    thread.start();
    Sql.await(() -> out.toString(UTF_8).contains("\n"));
    assertThat(out.toString(UTF_8)).startsWith("ready: ");
    url = out.toString(UTF_8).lines().findFirst().orElseThrow().substring("ready: ".length());
  }

  /** The remote driver sends the server what is in its Properties, and nothing of its URL. */
  Connection connect(String properties) throws SQLException {
    return DriverManager.getConnection(
        url.replace(
            ";serialization=protobuf",
            properties.contains("serialization") ? "" : ";serialization=protobuf"),
        ConnectStringParser.parse(properties));
  }

  /** All that it has printed. */
  public String output() {
    return out.toString(UTF_8);
  }

  String post(String json) throws IOException, InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(address()).POST(HttpRequest.BodyPublishers.ofString(json)).build();
    return HttpClient.newBuilder()
        .version(HttpClient.Version.HTTP_1_1)
        .build()
        .send(request, HttpResponse.BodyHandlers.ofString())
        .body();
  }

  public URI address() {
    return URI.create(url.replaceAll(".*url=|;.*", ""));
  }

  @Override
  public void close() {
    thread.interrupt();
    com.google.common.util.concurrent.Uninterruptibles.joinUninterruptibly(thread);
  }
}
