package io.hyperrect.shell.report;

import io.hyperrect.engine.coordinator.JoinReport;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.output.AtomicFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Collects the joins that statements run, and writes them as one self-contained page. */
public final class ReportFile implements AutoCloseable {
  /** A correlated sub-query can run its join once for each row. */
  private static final int MOST_JOINS = 50;

  private record Entry(int statement, String sql, JoinReport join) {}

  private final Path path;
  private final AtomicFile file;
  private final List<Entry> entries = new ArrayList<>();
  private long omitted;
  private int statement;
  private String sql = "";

  /** Claims the file at once, so that a bad path is known before any query runs. */
  public ReportFile(Path path) {
    this.path = path;
    try {
      file = new AtomicFile(path);
    } catch (IOException e) {
      throw failure(path, e);
    }
  }

  /** Says which statement the next joins belong to. */
  public synchronized void startStatement(String text) {
    statement++;
    sql = text.strip();
  }

  /** Any thread may call it. */
  public synchronized void add(JoinReport join) {
    if (entries.size() < MOST_JOINS) {
      entries.add(new Entry(statement, sql, join));
    } else {
      omitted++;
    }
  }

  /** Writes the page, and puts it in the file's place. */
  public synchronized void commit() {
    Html html = new Html().element("h1", "hyperrect report");
    if (entries.isEmpty()) {
      html.element(
          "p",
          "No join ran on the machines. With --joins always, every inner join of a query does.");
    } else if (omitted > 0) {
      html.element("p", "These are the first " + MOST_JOINS + " joins; " + omitted + " more ran.");
    }
    for (int index = 0; index < entries.size(); index++) {
      Entry entry = entries.get(index);
      html.element("h2", "Join " + (index + 1));
      if (index == 0 || entries.get(index - 1).statement() != entry.statement()) {
        html.element("pre", entry.sql());
      }
      new JoinSection(entry.join(), html).write();
    }
    try {
      // Through bytes, which replaces half a surrogate pair where writeString would refuse it.
      Files.write(file.draft(), html.page("hyperrect report").getBytes(StandardCharsets.UTF_8));
      file.commit();
    } catch (IOException e) {
      throw failure(path, e);
    }
  }

  /** Leaves an earlier file as it was, unless the page was committed. */
  @Override
  public void close() throws IOException {
    file.close();
  }

  private static HyperrectException failure(Path path, IOException cause) {
    String reason =
        cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
    return new HyperrectException(
        ErrorCode.FILE_NOT_READABLE, "Cannot write " + path + ": " + reason, cause);
  }
}
