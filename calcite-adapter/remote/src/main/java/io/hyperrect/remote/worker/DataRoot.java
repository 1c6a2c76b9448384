package io.hyperrect.remote.worker;

import io.hyperrect.engine.file.PieceReader;
import io.hyperrect.engine.file.Recipe;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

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
  PieceReader open(Recipe recipe, String path) {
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
    return PieceReader.open(recipe, root);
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
