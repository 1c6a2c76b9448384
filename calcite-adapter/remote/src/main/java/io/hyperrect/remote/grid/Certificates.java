package io.hyperrect.remote.grid;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.UUID;

/** Makes a cluster's own authority and its members' {@link Identity} folders, with keytool. */
public final class Certificates {
  /** The folder of the authority, whose key signs further members. */
  public static final String AUTHORITY = "authority";

  private static final String PASSWORD = "HYPERRECT_KEYTOOL_PASSWORD";

  private Certificates() {}

  /** Adds a folder for each member, and one for the authority unless that is there. */
  public static void make(Path folder, List<String> members, int days) {
    for (String member : members) {
      if (!member.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,62}")
          || member.equalsIgnoreCase(AUTHORITY)) {
        throw new HyperrectException(
            ErrorCode.INVALID_SETTING,
            "'%s' cannot name a member: use letters, digits, dots and dashes".formatted(member));
      } else if (Files.exists(folder.resolve(member))) {
        throw new HyperrectException(
            ErrorCode.INVALID_SETTING, folder.resolve(member) + " exists, and was left as it is");
      }
    }
    try {
      Files.createDirectories(folder);
      if (!Files.exists(folder.resolve(AUTHORITY))) {
        issue(folder, AUTHORITY, days);
      }
      for (String member : members) {
        issue(folder, member, days);
      }
    } catch (IOException | GeneralSecurityException e) {
      throw new HyperrectException(
          ErrorCode.FILE_NOT_READABLE, "Cannot make certificates in " + folder + ": " + e, e);
    }
  }

  /** The folder appears whole or not at all, and only its owner can enter it. */
  private static void issue(Path folder, String name, int days)
      throws IOException, GeneralSecurityException {
    Path draft = Files.createTempDirectory(folder, "." + name);
    Path file = draft.resolve("keys.p12");
    char[] password = UUID.randomUUID().toString().toCharArray();
    boolean isAuthority = name.equals(AUTHORITY);
    try {
      if (!isAuthority) {
        try (OutputStream out = Files.newOutputStream(file)) {
          new Identity(folder.resolve(AUTHORITY))
              .keyStore(AUTHORITY, password)
              .store(out, password);
        }
      }
      keytool(file, name, days, password);
      KeyStore store = KeyStore.getInstance(file.toFile(), password);
      write(draft, Identity.AUTHORITY, "CERTIFICATE", store.getCertificate(AUTHORITY).getEncoded());
      write(draft, Identity.CERTIFICATE, "CERTIFICATE", store.getCertificate(name).getEncoded());
      write(draft, Identity.KEY, "PRIVATE KEY", store.getKey(name, password).getEncoded());
      Files.delete(file);
      Files.move(draft, folder.resolve(name));
    } finally {
      Files.deleteIfExists(file);
      Files.deleteIfExists(draft);
    }
  }

  private static void keytool(Path store, String name, int days, char[] password)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-groupname", "secp256r1"));
    command.addAll(List.of("-keystore", store.toString(), "-storepass:env", PASSWORD));
    // Valid since yesterday, for a host whose clock is behind.
    command.addAll(List.of("-startdate", "-1d", "-validity", Long.toString(days + 1L)));
    command.addAll(List.of("-alias", name, "-dname", "CN=" + name + ",O=hyperrect"));
    command.addAll(
        name.equals(AUTHORITY)
            ? List.of("-ext", "bc:critical=ca:true,pathlen:0", "-ext", "ku:critical=keyCertSign")
            : List.of("-signer", AUTHORITY, "-ext", "eku=serverAuth,clientAuth"));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().put(PASSWORD, new String(password));
    Process process = builder.start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    try {
      if (process.waitFor() != 0) {
        throw new IOException("keytool failed: " + output.strip());
      }
    } catch (InterruptedException e) {
      throw Failures.interrupted(e);
    }
  }

  private static void write(Path folder, String file, String label, byte[] der) throws IOException {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    // A temporary file is readable by its owner alone.
    Path draft = Files.createTempFile(folder, file, "");
    Files.writeString(
        draft,
        "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n",
        US_ASCII);
    Files.move(draft, folder.resolve(file), StandardCopyOption.ATOMIC_MOVE);
  }
}
