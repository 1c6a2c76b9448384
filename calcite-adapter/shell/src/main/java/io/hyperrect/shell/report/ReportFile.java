package io.hyperrect.shell.report;

import io.hyperrect.driver.internal.output.AtomicFile;
import io.hyperrect.driver.internal.run.Aliases;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.report.JoinReport;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Collects the plans that statements run, and writes them as one self-contained page. */
public final class ReportFile implements AutoCloseable {
  /** A correlated sub-query can run its plan once for each row. */
  private static final int MOST_PLANS = 50;

  /** A recursion runs its join once for each step. */
  private static final int MOST_JOINS = 50;

  private record Entry(int statement, String sql, PlanReport plan, Aliases aliases) {}

  private final Path path;
  private final AtomicFile file;
  private final List<Entry> entries = new ArrayList<>();
  private long omitted;
  private long joins;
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

  /** Says which statement the next plans belong to. */
  public synchronized void startStatement(String text) {
    statement++;
    sql = text.strip();
  }

  /** Any thread may call it. */
  public synchronized void add(PlanReport plan, Aliases aliases) {
    if (plan.operators().stream().allMatch(each -> each.operator().equals("Values"))) {
      return;
    }
    joins += plan.joins().size();
    if (entries.size() < MOST_PLANS) {
      entries.add(new Entry(statement, sql, plan, aliases));
    } else {
      omitted++;
    }
  }

  /** Writes the page, and puts it in the file's place. */
  public synchronized void commit() {
    Html html = new Html().element("h1", "hyperrect report");
    if (joins == 0) {
      html.element(
          "p",
          "No join ran on the machines. With --joins always, every inner join of a query does.");
    } else if (joins > MOST_JOINS) {
      html.element("p", "Of " + joins + " joins, at most the first " + MOST_JOINS + " are shown.");
    }
    if (omitted > 0) {
      html.element("p", "These are the first " + MOST_PLANS + " plans; " + omitted + " more ran.");
    }
    int shownStatement = 0;
    int shownJoins = 0;
    for (Entry entry : entries) {
      if (entry.statement() != shownStatement) {
        shownStatement = entry.statement();
        html.element("h2", "Statement " + shownStatement).element("pre", entry.sql());
      }
      OperatorSection.write(entry.plan(), html);
      for (JoinReport join : entry.plan().joins()) {
        if (++shownJoins <= MOST_JOINS) {
          html.element("h2", "Join " + shownJoins);
          new JoinSection(join, entry.aliases().ofAtoms(join.spec()), html).write();
        }
      }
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
