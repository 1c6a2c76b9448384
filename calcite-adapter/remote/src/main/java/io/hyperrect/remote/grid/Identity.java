package io.hyperrect.remote.grid;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/**
 * One side of mutual TLS: a folder with a certificate, its key, and the authority whose
 * certificates are trusted, all in PEM form. There is no password that could leak.
 */
public record Identity(Path folder) {
  static final String AUTHORITY = "ca.pem";
  static final String CERTIFICATE = "cert.pem";
  static final String KEY = "key.pem";

  private static final Pattern PKCS8 = Pattern.compile("-BEGIN PRIVATE KEY-+([^-]+)-+END");

  /** The identity in a folder, whose files are checked now. */
  public static Identity load(Path folder) {
    Identity identity = new Identity(folder);
    SSLContext unused = identity.context();
    return identity;
  }

  /** Reads the files anew, so that renewed ones count from the next connection on. */
  public SSLContext context() {
    try {
      char[] password = new char[0];
      KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
      keys.init(keyStore("own", password), password);
      KeyStore authorities = emptyStore();
      for (Certificate authority : certificates(AUTHORITY)) {
        authorities.setCertificateEntry("authority" + authorities.size(), authority);
      }
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(authorities);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
      return context;
    } catch (NoSuchFileException e) {
      throw unusable(e.getFile() + " is missing; 'hyperrect certificates' makes such a folder");
    } catch (IOException | GeneralSecurityException e) {
      throw unusable(String.valueOf(e.getMessage()));
    }
  }

  /** The certificate and its key. */
  KeyStore keyStore(String alias, char[] password) throws IOException, GeneralSecurityException {
    Certificate[] chain = certificates(CERTIFICATE);
    ((X509Certificate) chain[0]).checkValidity();
    KeyStore store = emptyStore();
    store.setKeyEntry(alias, key(chain[0].getPublicKey().getAlgorithm()), password, chain);
    return store;
  }

  static KeyStore emptyStore() throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }

  private Certificate[] certificates(String file) throws IOException, CertificateException {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    Certificate[] found;
    try (InputStream in = Files.newInputStream(folder.resolve(file))) {
      found = factory.generateCertificates(in).toArray(Certificate[]::new);
    } catch (CertificateException e) {
      found = new Certificate[0];
    }
    if (found.length == 0) {
      throw unusable(file + " holds no certificate");
    }
    return found;
  }

  /** Its errors never quote the file. */
  private PrivateKey key(String algorithm) throws IOException {
    Matcher pem = PKCS8.matcher(new String(Files.readAllBytes(folder.resolve(KEY)), US_ASCII));
    try {
      byte[] der = pem.find() ? Base64.getMimeDecoder().decode(pem.group(1)) : new byte[0];
      return KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(der));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw unusable(KEY + " holds no unencrypted " + algorithm + " key in PKCS #8 form");
    }
  }

  private HyperrectException unusable(String reason) {
    return new HyperrectException(
        ErrorCode.INVALID_SETTING, "Cannot use the TLS folder " + folder + ": " + reason);
  }
}
