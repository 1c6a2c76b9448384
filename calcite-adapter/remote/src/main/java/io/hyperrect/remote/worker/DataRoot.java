package io.hyperrect.remote.worker;

import io.hyperrect.engine.format.SplitReader;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.TemporaryPath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The one folder whose files a worker reads for coordinators. */
final class DataRoot {
  private final Path given;
  private final Path real;

  DataRoot(Path folder) {
    given = folder.toAbsolutePath().normalize();
    try {
      real = folder.toRealPath();
    } catch (IOException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING, "The data root " + folder + " is not a folder", e);
    }
  }

  /** The paths by which a coordinator may know the root. */
  List<String> names() {
    return Stream.of(given, real).map(Path::toString).distinct().toList();
  }

  /** Opens this worker's copy of a table, whose root is at a path below the data root. */
  SplitReader open(TableDescriptor recipe, String path) {
    Path root = inside(real.resolve(path));
    for (String name : recipe.files()) {
      Path file = inside(root.resolve(name));
      try {
        // Opening a pipe or a device could block for ever.
        if (!Files.isRegularFile(inside(file.toRealPath()))) {
          throw new IOException("not a file");
        }
      } catch (IOException e) {
        throw new HyperrectException(
            ErrorCode.FILE_NOT_READABLE, "Its data root has no file " + real.relativize(file), e);
      }
    }
    return SplitReader.open(recipe, root);
  }

  /**
   * A draft that a coordinator has made, or null if this worker cannot see it or write there. It
   * writes nowhere else.
   */
  @Nullable Path writable(String path) {
    try {
      Path folder = real.resolve(path).toRealPath();
      return folder.startsWith(real)
              && TemporaryPath.isOne(folder)
              && Files.isDirectory(folder)
              && Files.isWritable(folder)
          ? folder
          : null;
    } catch (IOException | InvalidPathException e) {
      return null;
    }
  }

  private Path inside(Path path) {
    Path normal = path.normalize();
    if (!normal.startsWith(real)) {
      throw new HyperrectException(
          ErrorCode.FILE_NOT_READABLE, "A file of the query lies outside its data root " + given);
    }
    return normal;
  }
}
