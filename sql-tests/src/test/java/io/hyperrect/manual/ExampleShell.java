package io.hyperrect.manual;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.cluster.WorkerProcess;
import io.hyperrect.commands.Run;
import io.hyperrect.commands.RunningServer;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.PostgresServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.util.Util;
import sqlline.SqlLine;

/**
 * Runs one page's commands in this process, as a shell in the project's root would. A scratch
 * folder stands in for {@code /tmp}, and servers and workers of its own, on loopback, for those
 * that the page names.
 */
final class ExampleShell implements AutoCloseable {
  private static final Pattern WORD =
      Pattern.compile("(?:'[^']*'|\"[^\"]*\"|[^\\s'\"#\\\\])+|#.*|\\\\?\n");
  private static final Pattern QUOTED = Pattern.compile("'([^']*)'|\"([^\"]*)\"");
  private static final String DATABASE = "jdbc:postgresql://127.0.0.1/bank";
  private static final Pattern WORKER = Pattern.compile("[\\w.]+:471\\d0");
  private static final Run SILENT = new Run(0, "", "");

  /** Builds, benchmarks, Java programs and a server with TLS. The last two have their own tests. */
  private static final Pattern NOT_RUN =
      Pattern.compile("(mvn|\\./benchmark|cd|export|keytool|java) .*|.*--keystore .*");

  private final Path root;
  private final Path scratch;
  private final Map<String, String> variables = new HashMap<>();
  private final Map<String, String> addresses = new HashMap<>();
  private final List<WorkerProcess> workers = new ArrayList<>();
  private PostgresServer postgres;
  private RunningServer server;

  ExampleShell(Path root, Path scratch) {
    this.root = root;
    this.scratch = scratch;
  }

  /** Runs statements on the data that docs/sql.md names. */
  Run sql(String statements) throws Exception {
    return command(
        List.of(
            "./hyperrect",
            "sql",
            "docs/examples/shop",
            "docs/examples/bank",
            "docs/examples/edges.csv",
            "-e",
            statements));
  }

  /** Runs commands until one fails, and gives the last one's result. */
  Run script(String text) throws Exception {
    Run last = SILENT;
    List<String> words = new ArrayList<>();
    for (String word : WORD.matcher(text).results().map(MatchResult::group).toList()) {
      if (word.equals("\n") && !words.isEmpty() && last.exit() == 0) {
        last = command(words);
        words.clear();
      } else if (!word.matches("#.*|\\\\?\n|&")) {
        words.add(unquote(word));
      }
    }
    return last;
  }

  private String unquote(String word) {
    String text =
        QUOTED
            .matcher(word)
            .replaceAll(
                part -> Matcher.quoteReplacement(part.group(part.group(1) == null ? 2 : 1)));
    for (Map.Entry<String, String> variable : variables.entrySet()) {
      text = text.replace("$" + variable.getKey(), variable.getValue());
    }
    return text;
  }

  private Run command(List<String> given) throws Exception {
    if (given.get(0).endsWith("$")) {
      return command(onHost(given.get(0).replace("$", ""), Util.skip(given)));
    }
    List<String> words = given.stream().map(this::locate).toList();
    String program = words.get(0);
    String last = words.get(words.size() - 1);
    if (words.contains("sqlline.SqlLine")) {
      return sqlline(words.subList(words.indexOf("sqlline.SqlLine") + 1, words.size()));
    } else if (NOT_RUN.matcher(String.join(" ", words)).matches()) {
      return SILENT;
    } else if (words.size() == 1 && program.contains("=")) {
      String[] assignment = given.get(0).split("=", 2);
      variables.put(assignment[0], assignment[1]);
    } else if (program.equals("mkdir")) {
      Files.createDirectory(Path.of(last));
    } else if (program.equals("psql")) {
      postgres = PostgresServer.start();
      try (Connection database = postgres.connect()) {
        Sql.execute(database, Files.readString(Path.of(last)));
      }
    } else if (program.equals("curl")) {
      Sql.await(() -> server.output().contains("/metrics"));
      URI metrics = URI.create(server.output().replaceAll("(?s).*metrics at (\\S+).*", "$1"));
      try (InputStream in = metrics.resolve(URI.create(last).getPath()).toURL().openStream()) {
        return new Run(0, new String(in.readAllBytes(), UTF_8), "");
      }
    } else if (words.get(1).equals("worker")) {
      assertThat(words.get(2)).isEqualTo("--listen");
      workers.add(
          new WorkerProcess(WorkerProcess.small(scratch), words.get(3), Util.skip(words, 4)));
    } else if (words.get(1).equals("serve")) {
      String[] flags =
          words.contains("--metrics") ? new String[] {"--metrics", "0"} : new String[0];
      server = new RunningServer(Path.of(words.get(2)), Map.of(), flags);
    } else {
      assertThat(program).isIn("./hyperrect", "hyperrect");
      workers.forEach(WorkerProcess::address);
      return Run.of(
          words
              .subList(1, words.contains(">") ? words.indexOf(">") : words.size())
              .toArray(String[]::new));
    }
    return SILENT;
  }

  /** A command after a host's prompt, whose folder {@code tls} is its own certificates. */
  private static List<String> onHost(String host, List<String> words) {
    return words.stream()
        .map(word -> word.equals("tls") ? "/tmp/certificates/" + host : word)
        .toList();
  }

  private String locate(String word) {
    String located =
        WORKER
            .matcher(word.replace("/tmp/", scratch + "/").replace("docs/", root + "/docs/"))
            .replaceAll(
                found ->
                    addresses.computeIfAbsent(
                        found.group(), unused -> WorkerProcess.freeAddress()));
    located = postgres == null ? located : located.replace(DATABASE, postgres.url());
    return server == null
        ? located
        : located.replace("http://127.0.0.1:8765", server.address().toString());
  }

  private static Run sqlline(List<String> arguments) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    SqlLine client = new SqlLine();
    client.setOutputStream(out);
    client.setErrorStream(err);
    SqlLine.Status status =
        client.begin(arguments.toArray(String[]::new), InputStream.nullInputStream(), false);
    return new Run(status.ordinal(), out.toString(UTF_8), err.toString(UTF_8));
  }

  @Override
  public void close() throws IOException {
    workers.forEach(WorkerProcess::close);
    if (server != null) {
      server.close();
    }
    if (postgres != null) {
      postgres.close();
    }
  }
}
