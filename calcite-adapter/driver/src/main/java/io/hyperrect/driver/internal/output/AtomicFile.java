package io.hyperrect.driver.internal.output;

import io.hyperrect.engine.runtime.TemporaryPath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** A file that appears whole or not at all: it is written beside its place, and then renamed. */
public final class AtomicFile implements AutoCloseable {
  private final Path target;
  private final TemporaryPath temporary;
  private final Path draft;

  public AtomicFile(Path path) throws IOException {
    target = Files.exists(path) ? path.toRealPath() : path.toAbsolutePath();
    if (Files.exists(target) && !Files.isRegularFile(target)) {
      throw new IOException("it is not a regular file");
    }
    if (!Files.isDirectory(target.resolveSibling(""))) {
      throw new IOException("its folder does not exist");
    }
    temporary = new TemporaryPath(target.resolveSibling(""));
    draft = Files.createFile(temporary.path());
    if (Files.exists(target)
        && target.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
    }
  }

  /** Where to write. */
  public Path draft() {
    return draft;
  }

  /** Puts the draft in the file's place. */
  public void commit() throws IOException {
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Removes the draft, unless it was committed. */
  @Override
  public void close() throws IOException {
    temporary.close();
  }
}
