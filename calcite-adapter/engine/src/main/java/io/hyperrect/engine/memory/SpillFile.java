package io.hyperrect.engine.memory;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.common.collect.Range;
import com.google.common.collect.RangeSet;
import com.google.common.collect.TreeRangeSet;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A file of frames that only its user can read. It is made at the first write, and the operating
 * system deletes it when it is closed or its process dies. On Unix it loses its name at once.
 */
final class SpillFile implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(SpillFile.class.getName());
  private static final String PREFIX = "hyperrect-";
  private static final String SUFFIX = ".spill";
  private static final String NAMES = PREFIX + "????????-????-????-????-????????????" + SUFFIX;

  /** Java copies through a native buffer as large as the transfer, which each thread then keeps. */
  private static final int TRANSFER_BYTES = 1 << 18;

  private static final int HOLES_TRIED = 4;
  private static final Set<Path> SWEPT = ConcurrentHashMap.newKeySet();

  /** Where a frame is. */
  record Place(long position, int length) {}

  private final Path folder;
  private final Budget budget;
  private final RangeSet<Long> holes = TreeRangeSet.create();
  private @Nullable FileChannel channel;
  private long end;
  private boolean closed;

  SpillFile(Memory memory) {
    folder = memory.spillFolder();
    budget = memory.budget();
  }

  /**
   * Deletes the files of a process that died between making one and unnaming it. That is harmless
   * to a live process, which uses a file only through its channel.
   */
  static void sweep(Path folder) {
    if (!SWEPT.add(folder)) {
      return;
    }
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, NAMES)) {
      for (Path file : files) {
        if (!file.toFile().delete()) {
          LOG.log(System.Logger.Level.DEBUG, "{0} is another user''s, or in use", file);
        }
      }
    } catch (IOException | DirectoryIteratorException e) {
      LOG.log(System.Logger.Level.DEBUG, "Cannot look for spill files in " + folder, e);
    }
  }

  Place write(byte[] frame) {
    try {
      budget.faults().beforeWrite();
      FileChannel file = channel();
      long position = allocate(frame.length);
      for (int done = 0; done < frame.length; ) {
        done += file.write(window(frame, done), position + done);
      }
      budget.writtenBytes.add(frame.length);
      return new Place(position, frame.length);
    } catch (IOException e) {
      throw failure("write", e);
    }
  }

  byte[] read(Place place) {
    try {
      FileChannel file = channel();
      byte[] frame = new byte[place.length()];
      for (int done = 0; done < frame.length; ) {
        int count = file.read(window(frame, done), place.position() + done);
        if (count < 0) {
          throw new EOFException("the file was cut short");
        }
        done += count;
      }
      budget.readBytes.add(frame.length);
      return frame;
    } catch (IOException e) {
      throw failure("read", e);
    }
  }

  /** Lets later frames take the place. */
  synchronized void free(Place place) {
    if (!closed) {
      holes.add(Range.closedOpen(place.position(), place.position() + place.length()));
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    FileChannel file = channel;
    channel = null;
    if (file != null) {
      budget.openFiles.decrement();
      try {
        file.close();
      } catch (IOException e) {
        LOG.log(System.Logger.Level.DEBUG, "Cannot close a spill file in " + folder, e);
      }
    }
  }

  private static ByteBuffer window(byte[] frame, int from) {
    return ByteBuffer.wrap(frame, from, Math.min(TRANSFER_BYTES, frame.length - from));
  }

  private synchronized FileChannel channel() throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    if (channel == null) {
      FileAttribute<?>[] ownerOnly =
          folder.getFileSystem().supportedFileAttributeViews().contains("posix")
              ? new FileAttribute<?>[] {
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
              }
              : new FileAttribute<?>[0];
      channel =
          FileChannel.open(
              folder.resolve(PREFIX + UUID.randomUUID() + SUFFIX),
              Set.of(CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE),
              ownerOnly);
      budget.openFiles.increment();
    }
    return channel;
  }

  private synchronized long allocate(int length) {
    long position =
        holes.asRanges().stream()
            .limit(HOLES_TRIED)
            .filter(hole -> hole.upperEndpoint() - hole.lowerEndpoint() >= length)
            .findFirst()
            .map(Range::lowerEndpoint)
            .orElse(end);
    holes.remove(Range.closedOpen(position, position + length));
    end = Math.max(end, position + length);
    return position;
  }

  private HyperrectException failure(String verb, IOException cause) {
    if (cause instanceof ClosedChannelException) {
      return new HyperrectException(ErrorCode.CANCELLED, "The query was stopped", cause);
    }
    String reason = cause.getMessage();
    if (cause instanceof NoSuchFileException) {
      reason = "there is no such folder";
    } else if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    }
    return new HyperrectException(
        ErrorCode.SPILL_FAILED,
        ("Cannot %s a spill file in %s: %s. Free some space there, name another folder with the"
                + " setting 'spill', or raise 'memory' (now %s).")
            .formatted(verb, folder, reason, Memory.formatSize(budget.limit())),
        cause);
  }
}
