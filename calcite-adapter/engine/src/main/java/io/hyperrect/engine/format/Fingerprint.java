package io.hyperrect.engine.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.hyperrect.engine.format.table.FileErrors;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;

/**
 * Tells copies of a table apart without reading them whole. It hashes each file's name and size,
 * and windows at its start, its end and evenly between, which cover all of a small file.
 */
final class Fingerprint {
  private static final int WINDOWS = 32;
  private static final int WINDOW_BYTES = 1 << 13;

  private Fingerprint() {}

  static String of(List<String> names, List<Path> files) {
    Hasher hasher = Hashing.murmur3_128().newHasher();
    for (int i = 0; i < files.size(); i++) {
      hasher.putString(names.get(i), UTF_8);
      try (FileChannel channel = FileChannel.open(files.get(i))) {
        long size = channel.size();
        hasher.putLong(size);
        long windows = Math.min(WINDOWS, size / WINDOW_BYTES + 1);
        for (int window = 0; window < windows; window++) {
          channel.position(window == 0 ? 0 : (size - WINDOW_BYTES) * window / (windows - 1));
          hasher.putBytes(Channels.newInputStream(channel).readNBytes(WINDOW_BYTES));
        }
      } catch (IOException e) {
        throw FileErrors.unreadable(files.get(i), e);
      }
    }
    return hasher.hash().toString();
  }
}
