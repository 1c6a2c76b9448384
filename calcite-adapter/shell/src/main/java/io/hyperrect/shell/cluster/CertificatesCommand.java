package io.hyperrect.shell.cluster;

import io.hyperrect.remote.grid.Certificates;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command {@code hyperrect certificates}. */
@Command(
    name = "certificates",
    description = "Makes a cluster's own authority, and a certificate and a key for each member.",
    footer = {
      "",
      "Copy each member's folder to its host. Keep DIR/authority to yourself: it signs the members"
          + " that you add later.",
      "",
      "Example:",
      "  hyperrect certificates tls big medium small laptop"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CertificatesCommand implements Runnable {
  private static final int MOST_DAYS = 36_500;

  @Spec private CommandSpec spec;

  @Parameters(index = "0", paramLabel = "DIR", description = "Gets a folder for each member.")
  private Path folder;

  @Parameters(
      index = "1..*",
      paramLabel = "NAME",
      description = "Workers and coordinators. Default: worker and coordinator.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--days",
      paramLabel = "N",
      description = "How long they are valid. Default: ${DEFAULT-VALUE}.")
  private int days = 1825;

  @Override
  public void run() {
    if (days < 1 || days > MOST_DAYS) {
      throw new Flags(spec).usage("--days must be from 1 to " + MOST_DAYS);
    }
    List<String> members =
        names.isEmpty() ? List.of("worker", "coordinator") : names.stream().distinct().toList();
    Certificates.make(folder, members, days);
    members.forEach(member -> spec.commandLine().getOut().println(folder.resolve(member)));
  }
}
