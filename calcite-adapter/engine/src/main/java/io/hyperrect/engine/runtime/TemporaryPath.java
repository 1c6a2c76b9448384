package io.hyperrect.engine.runtime;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A hidden name for a file or a folder that must not outlive its process.
 *
 * <p>Its owner holds a lock on a file beside it, which the operating system frees however the
 * process ends. Whoever next takes a name in that folder removes all that is no longer locked.
 */
public final class TemporaryPath implements Closeable {
  private static final System.Logger LOG = System.getLogger(TemporaryPath.class.getName());
  private static final String PREFIX = ".hyperrect-";
  private static final String LOCK = ".lock";

  /** Closing any channel to a file frees the process's lock, so it must not try its own. */
  private static final String OWN_PREFIX = PREFIX + UUID.randomUUID() + "-";

  private static final AtomicLong NAMES = new AtomicLong();

  private static final Set<TemporaryPath> OPEN = ConcurrentHashMap.newKeySet();

  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> OPEN.forEach(TemporaryPath::removeAtExit), "hyperrect-temporary-paths"));
  }

  private final Path lockFile;
  private final FileChannel lock;

  /** Takes a name in the folder, and makes nothing under it yet. */
  public TemporaryPath(Path folder) throws IOException {
    removeLeftovers(folder);
    lockFile = folder.resolve(OWN_PREFIX + NAMES.incrementAndGet() + LOCK);
    lock = FileChannel.open(lockFile, CREATE_NEW, WRITE);
    OPEN.add(this);
    try {
      lock.lock();
    } catch (IOException e) {
      // On a file system without locks, nobody else can take this one and remove anything either.
      LOG.log(System.Logger.Level.DEBUG, "Cannot lock " + lockFile, e);
    }
  }

  /** Whether a path has such a name. */
  public static boolean isOne(Path path) {
    String name = String.valueOf(path.getFileName());
    return name.startsWith(PREFIX) && name.endsWith(".part");
  }

  public Path path() {
    return guardedBy(lockFile);
  }

  /** Removes whatever still has the name. */
  @Override
  public void close() throws IOException {
    OPEN.remove(this);
    try (lock) {
      remove(lockFile);
    }
  }

  /** The same, but what cannot be removed now is left for the next process. */
  public void closeQuietly() {
    try {
      close();
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, "Cannot remove " + path(), e);
    }
  }

  /** Ctrl-C ends the process without closing anything. A folder may still be in use by a hook. */
  private void removeAtExit() {
    if (!Files.isDirectory(path())) {
      closeQuietly();
    }
  }

  private static void removeLeftovers(Path folder) {
    try (DirectoryStream<Path> locks = Files.newDirectoryStream(folder, PREFIX + "*" + LOCK)) {
      for (Path file : locks) {
        if (!file.getFileName().toString().startsWith(OWN_PREFIX)
            && Files.isRegularFile(file, NOFOLLOW_LINKS)) {
          removeIfUnlocked(file);
        }
      }
    } catch (IOException | DirectoryIteratorException e) {
      LOG.log(System.Logger.Level.DEBUG, "Cannot look for leftovers in " + folder, e);
    }
  }

  private static synchronized void removeIfUnlocked(Path lockFile) {
    try (FileChannel channel = FileChannel.open(lockFile, WRITE, NOFOLLOW_LINKS)) {
      if (channel.tryLock() != null) {
        remove(lockFile);
      }
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, lockFile + " is another user's, or gone", e);
    }
  }

  private static void remove(Path lockFile) throws IOException {
    Path path = guardedBy(lockFile);
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    Files.deleteIfExists(path);
    Files.deleteIfExists(lockFile);
  }

  private static Path guardedBy(Path lockFile) {
    return lockFile.resolveSibling(MoreFiles.getNameWithoutExtension(lockFile) + ".part");
  }
}
