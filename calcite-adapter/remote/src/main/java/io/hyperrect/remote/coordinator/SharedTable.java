package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.coordinator.CalcSource;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.coordinator.TableSource;
import io.hyperrect.engine.file.FileData;
import io.hyperrect.engine.file.Recipe;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.rel.PlannedRound;
import io.hyperrect.remote.plan.Portability;
import io.hyperrect.remote.plan.Scan;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An input of a join that the workers can read themselves, with this process's copy of it. */
record SharedTable(Scan scan, FileData data) {
  /**
   * The inputs that are files under a data root, with only filters and projections above them.
   *
   * @param ownRoot where this host has the data root, if the user said so
   */
  static List<SharedTable> among(
      List<Source> inputs, List<Member> workers, @Nullable Path ownRoot, Portability portability) {
    List<Path> roots = roots(workers, ownRoot);
    List<SharedTable> tables = new ArrayList<>();
    for (Source input : roots.isEmpty() ? List.<Source>of() : inputs.stream().distinct().toList()) {
      List<Scan.Step> steps = new ArrayList<>();
      Source below = input;
      while (below instanceof CalcSource calc
          && portability.allows(calc.conditions())
          && portability.allows(calc.projects())) {
        steps.add(0, new Scan.Step(calc.conditions(), calc.projects()));
        below = calc.input();
      }
      if (below instanceof TableSource table && table.table() instanceof FileData data) {
        String path = pathBelow(roots, data.recipe());
        if (path != null) {
          List<Integer> atoms =
              IntStream.range(0, inputs.size())
                  .filter(i -> inputs.get(i).equals(input))
                  .boxed()
                  .toList();
          Scan scan =
              new Scan(
                  atoms, data.recipe(), path, data.pieces(table.bounds()), table.columns(), steps);
          tables.add(new SharedTable(scan, data));
        }
      }
    }
    return tables;
  }

  /** Those of a join's tables that one of its rounds reads, for that round's atoms. */
  static List<SharedTable> inRound(List<SharedTable> tables, PlannedRound round) {
    List<SharedTable> read = new ArrayList<>();
    for (SharedTable table : tables) {
      List<Integer> atoms =
          table.scan.atoms().stream()
              .map(round.inputs()::indexOf)
              .filter(atom -> atom >= 0)
              .toList();
      if (!atoms.isEmpty()) {
        read.add(new SharedTable(table.scan.withAtoms(atoms), table.data));
      }
    }
    return read;
  }

  static List<Integer> atomsOf(List<SharedTable> tables) {
    return tables.stream().flatMap(table -> table.scan.atoms().stream()).toList();
  }

  /** Reads this process's copy, which gives the rows that a worker's would. */
  Scan.Reader open(JoinEnvironment environment) {
    return scan.open(
        (piece, columns) -> data.scan(piece, columns, environment.cancellation()::check),
        environment);
  }

  int[] allPieces() {
    return IntStream.range(0, scan.pieces().size()).toArray();
  }

  /** The places where the data root may be on this host, the innermost first. */
  private static List<Path> roots(List<Member> workers, @Nullable Path ownRoot) {
    List<String> names =
        workers.stream().flatMap(worker -> worker.info().dataRoots().stream()).distinct().toList();
    List<Path> roots = new ArrayList<>();
    for (String name : ownRoot == null || names.isEmpty() ? names : List.of(ownRoot.toString())) {
      Path root = real(name);
      if (root != null) {
        roots.add(root);
      }
    }
    roots.sort(Comparator.comparingInt(Path::getNameCount).reversed());
    return roots;
  }

  /** Null unless all the table's files are in one root, wherever their links lead. */
  private static @Nullable String pathBelow(List<Path> roots, Recipe recipe) {
    Path table = real(recipe.root());
    for (Path root : roots) {
      if (table != null
          && table.startsWith(root)
          && recipe.files().stream()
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
