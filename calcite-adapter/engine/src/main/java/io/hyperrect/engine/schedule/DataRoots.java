package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The places where the workers' data root may be on this host. */
final class DataRoots {
  private final List<Path> innermostFirst;

  /** {@code ownRoot} is where this host has it, if the user said so. */
  DataRoots(List<MachineProfile> workers, @Nullable Path ownRoot) {
    List<String> names =
        workers.stream().flatMap(worker -> worker.dataRoots().stream()).distinct().toList();
    innermostFirst =
        (ownRoot == null || names.isEmpty() ? names : List.of(ownRoot.toString()))
            .stream()
                .map(DataRoots::real)
                .filter(Objects::nonNull)
                .sorted(Comparator.comparingInt(Path::getNameCount).reversed())
                .toList();
  }

  /** A table's path below the root. Null unless all its files are in there, wherever links lead. */
  @Nullable String pathOf(ColumnarData data) {
    if (innermostFirst.isEmpty() || !(data instanceof FileData files)) {
      return null;
    }
    TableDescriptor descriptor = files.descriptor();
    return pathOf(Path.of(descriptor.root()), descriptor.files());
  }

  /** A folder's path below the root, or null if it is elsewhere. */
  @Nullable String pathOf(Path folder) {
    return pathOf(folder, List.of());
  }

  private @Nullable String pathOf(Path place, List<String> files) {
    Path table = real(place.toString());
    for (Path root : innermostFirst) {
      if (table != null
          && table.startsWith(root)
          && files.stream()
              .map(name -> real(table.resolve(name).toString()))
              .allMatch(file -> file != null && file.startsWith(root))) {
        return root.relativize(table).toString().replace(File.separatorChar, '/');
      }
    }
    return null;
  }

  private static @Nullable Path real(String path) {
    try {
      return Path.of(path).toRealPath();
    } catch (IOException | InvalidPathException e) {
      return null;
    }
  }
}
