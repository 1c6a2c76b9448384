package io.hyperrect.driver.internal.catalog;

import io.hyperrect.driver.internal.settings.Settings;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.schema.SchemaPlus;

/** The files and databases that were named, and the threads that read and join them. */
public final class Catalog implements AutoCloseable {
  private final Threads threads = Threads.perCore();
  private final List<StoredFile> files;
  private volatile boolean closed;
  private final List<Attachment> attachments = new ArrayList<>();

  /**
   * Finds the tables, without reading any. Several connections may share a catalog.
   *
   * @param arguments each {@code PATH}, {@code NAME=PATH} or {@code NAME=jdbc:...}
   */
  public Catalog(List<String> arguments, Settings settings) {
    Map<String, List<FileSource>> sources = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String argument : new LinkedHashSet<>(arguments)) {
      if (Attachment.isAttachment(argument)) {
        attach(new Attachment(argument, settings, System.getenv()));
      } else {
        for (FileSource source : FileSource.discover(argument)) {
          sources.computeIfAbsent(source.name(), name -> new ArrayList<>()).add(source);
        }
      }
    }
    files = sources.values().stream().map(named -> new StoredFile(named, threads)).toList();
  }

  /** A catalog for a host, which attaches databases in its own way. */
  public static Catalog ofFiles(List<String> arguments, Settings settings) {
    Catalog catalog = new Catalog(arguments, settings);
    if (!catalog.attachments.isEmpty()) {
      catalog.close();
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING,
          "The data here can only be files. Add the database '%s' as a JDBC schema of its own."
              .formatted(catalog.attachments.get(0).name()));
    }
    return catalog;
  }

  public Threads threads() {
    return threads;
  }

  /** The file tables, in order of name. */
  public List<StoredFile> files() {
    return files;
  }

  /** Starts to read the tables of these names on another thread. Other names are ignored. */
  public void readAhead(List<String> names, Budget budget) {
    Cancellation whileOpen =
        () -> {
          if (closed) {
            throw new HyperrectException(ErrorCode.CANCELLED, "The connection was closed");
          }
        };
    List<StoredFile> wanted = new ArrayList<>();
    for (String name : names) {
      for (StoredFile file : files) {
        if (file.name().equalsIgnoreCase(name) && !wanted.contains(file)) {
          wanted.add(file);
        }
      }
    }
    if (!wanted.isEmpty()) {
      threads.submit(() -> wanted.forEach(file -> file.readAhead(whileOpen, budget)));
    }
  }

  public boolean hasDatabases() {
    return !attachments.isEmpty();
  }

  /** Adds a schema for each attached database. */
  public void addDatabasesTo(SchemaPlus root) {
    attachments.forEach(attachment -> attachment.addTo(root));
  }

  @Override
  public void close() {
    closed = true;
    attachments.forEach(Attachment::close);
  }

  private void attach(Attachment attachment) {
    if (attachments.stream().anyMatch(other -> other.name().equalsIgnoreCase(attachment.name()))) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING, "Two databases are named '" + attachment.name() + "'");
    }
    attachments.add(attachment);
  }
}
