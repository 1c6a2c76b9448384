package io.hyperrect.shell.plan;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Databases;
import io.hyperrect.model.Workload;
import io.hyperrect.shell.output.TextTable;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code plan generate}: a random database of one of the paper's two classes, as CSV files. */
@Command(
    name = "generate",
    description = "Writes a random matching or dense database for a query, one CSV file an atom.",
    footer = {
      "",
      "Examples:",
      "  hyperrect plan generate sparse --query 'R(x,y),S(y,z),T(z,x)' --rows 1e6,1e6,1e6",
      "  hyperrect plan generate dense --query 'R(x,y),S(y,z),T(z,x)' --density 0.5 --domain 200"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class GenerateCommand implements Runnable {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "FOLDER", description = "Where to write. No file is overwritten.")
  private Path folder;

  @Option(
      names = "--query",
      paramLabel = "ATOMS",
      required = true,
      description = "The query, whose atoms name the files and their columns.")
  private String queryText;

  @Option(
      names = "--rows",
      paramLabel = "ROWS",
      description = "For a matching database, the rows of each atom.")
  private @Nullable String rows;

  @Option(
      names = "--density",
      paramLabel = "SHARE",
      description = "For a dense database, the share of all tuples that each atom has.")
  private @Nullable Double density;

  @Option(
      names = "--domain",
      paramLabel = "N",
      description = "Values run from 0 to N - 1. Default for a matching: the most rows.")
  private @Nullable Integer domain;

  @Option(
      names = "--seed",
      paramLabel = "NUMBER",
      description = "The same seed gives the same files. Default: 0.")
  private long seed;

  @Override
  public void run() {
    Usage.print(spec, this::generate);
  }

  private String generate() {
    Query query = Query.parse(queryText);
    List<Path> files = files(query);
    List<Databases.Relation> relations = relations(query);
    TextTable written = new TextTable("lr");
    for (int atom = 0; atom < files.size(); atom++) {
      List<String> columns =
          query.shape().atoms().get(atom).stream().map(query.variables()::get).toList();
      write(files.get(atom), columns, relations.get(atom));
      written.row(files.get(atom).toString(), relations.get(atom).rows() + " rows");
    }
    return written.toString();
  }

  private List<Path> files(Query query) {
    Set<String> names = new HashSet<>();
    List<Path> files = new ArrayList<>();
    for (String name : query.atomNames()) {
      Path file = folder.resolve(name + ".csv");
      if (!names.add(name.toLowerCase(Locale.ROOT))) {
        throw new IllegalArgumentException(
            "two atoms are named " + name + ", and each needs a file");
      }
      if (Files.exists(file)) {
        throw new IllegalArgumentException(
            file + " exists already; remove it, or choose another folder");
      }
      files.add(file);
    }
    return files;
  }

  private List<Databases.Relation> relations(Query query) {
    if (rows != null && density == null) {
      Workload workload = query.withSizes(rows);
      int values = domain == null ? (int) Math.max(1, workload.largestSize()) : domain;
      return Databases.matching(workload, values, seed);
    }
    if (rows == null && density != null && domain != null) {
      return Databases.dense(query.shape(), density, domain, seed);
    }
    throw new IllegalArgumentException(
        "Give either --rows for a matching database, or --density and --domain for a dense one");
  }

  private void write(Path file, List<String> names, Databases.Relation relation) {
    try {
      Files.createDirectories(folder);
      try (Writer out = Files.newBufferedWriter(file, StandardOpenOption.CREATE_NEW)) {
        out.write(String.join(",", names) + "\n");
        for (int row = 0; row < relation.rows(); row++) {
          for (int column = 0; column < names.size(); column++) {
            out.write(Integer.toString(relation.columns()[column][row]));
            out.write(column + 1 < names.size() ? ',' : '\n');
          }
        }
      }
    } catch (IOException e) {
      throw new HyperrectException(
          ErrorCode.FILE_NOT_READABLE, "Cannot write " + file + ": " + e, e);
    }
  }
}
