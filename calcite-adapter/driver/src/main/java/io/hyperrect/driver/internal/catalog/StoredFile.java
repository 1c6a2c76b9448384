package io.hyperrect.driver.internal.catalog;

import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.run.Activity;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The file behind a table's name. It is read at first use, and again only once it has changed. */
public final class StoredFile {
  private static final long WAIT_MILLIS = 50;

  private final List<FileSource> sources;
  private final Threads threads;
  private final ReentrantLock reading = new ReentrantLock();
  private @Nullable Contents contents;

  /** What the next statement has yet to hear of the last reading. */
  private List<String> warnings = List.of();

  /** Why reading ahead failed. Another try might not say, since a pipe can be read only once. */
  private @Nullable RuntimeException earlyFailure;

  /** The file's data as of one version. */
  record Contents(Object version, FileData data) {}

  /** Takes every source of one name. If there are several, using the name is an error. */
  StoredFile(List<FileSource> sources, Threads threads) {
    this.sources = List.copyOf(sources);
    this.threads = threads;
  }

  public String name() {
    return sources.get(0).name();
  }

  boolean isCurrent(Contents held) {
    return held.version().equals(source().version());
  }

  Contents contents(Activity activity, Budget budget) {
    lock(activity);
    try {
      RuntimeException failure = earlyFailure;
      earlyFailure = null;
      if (failure != null) {
        throw failure;
      }
      Object version = source().version();
      if (contents == null || !contents.version().equals(version)) {
        activity.describe("Reading " + name());
        contents = read(version, activity, budget);
      }
      activity.describe("Planning");
      warnings.forEach(activity::warn);
      warnings = List.of();
      return contents;
    } finally {
      reading.unlock();
    }
  }

  /** Reads the file before a statement asks for it, unless one already has. */
  void readAhead(Cancellation cancellation, Budget budget) {
    if (reading.tryLock()) {
      try {
        if (contents == null) {
          contents = read(source().version(), cancellation, budget);
        }
      } catch (RuntimeException | OutOfMemoryError e) {
        earlyFailure = SqlErrors.classify(e);
      } finally {
        reading.unlock();
      }
    }
  }

  private Contents read(Object version, Cancellation cancellation, Budget budget) {
    if (contents != null) {
      contents.data().release(); // The old rows must not hold memory while new ones are read.
    }
    contents = null;
    FileData data = source().open(threads, cancellation, budget);
    warnings = data.warnings();
    return new Contents(version, data);
  }

  private FileSource source() {
    if (sources.size() > 1) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "Several files give the table '%s': %s. Name them apart with NAME=PATH."
              .formatted(
                  name(), sources.stream().map(FileSource::location).collect(joining(", "))));
    }
    return sources.get(0);
  }

  /** Waits for another statement that is reading the file, as long as this one is wanted. */
  private void lock(Activity activity) {
    try {

      while (!reading.tryLock(WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
        activity.describe("Reading " + name());
        activity.check();
      }
    } catch (InterruptedException e) {
      throw Failures.interrupted(e);
    }
  }
}
