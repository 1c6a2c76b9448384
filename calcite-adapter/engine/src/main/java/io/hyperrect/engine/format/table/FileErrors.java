package io.hyperrect.engine.format.table;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.zip.ZipException;

/** The errors that name a file. */
public final class FileErrors {
  private static final int SHOWN_CHARACTERS = 40;

  private FileErrors() {}

  public static HyperrectException malformed(Object file, String problem) {
    return new HyperrectException(ErrorCode.MALFORMED_FILE, file + ": " + problem);
  }

  public static HyperrectException malformed(Path file, long line, String problem) {
    return malformed(file + ", line " + line, problem);
  }

  public static HyperrectException unreadable(Object file, String problem) {
    return new HyperrectException(
        ErrorCode.FILE_NOT_READABLE, "Cannot read " + file + ": " + problem);
  }

  public static HyperrectException unreadable(Object file, IOException cause) {
    if (cause instanceof NoSuchFileException) {
      return unreadable(file, "no such file or folder");
    } else if (cause instanceof AccessDeniedException) {
      return unreadable(file, "permission denied");
    } else if (cause instanceof EOFException) {
      return malformed(file, "the file ends too early; it may be truncated");
    } else if (cause instanceof ZipException) {
      return malformed(file, "the gzip data is damaged (" + cause.getMessage() + ")");
    }
    return new HyperrectException(
        ErrorCode.FILE_NOT_READABLE, "Cannot read " + file + ": " + cause.getMessage(), cause);
  }

  public static HyperrectException changed(Path file) {
    return unreadable(file, "it changed while it was being read; run the query again");
  }

  /** Text from a file, in quotes and made short and harmless for a message. */
  public static String show(String text) {
    String start =
        text.length() > SHOWN_CHARACTERS ? text.substring(0, SHOWN_CHARACTERS) + "..." : text;
    return "'" + start.replaceAll("\\p{Cc}", " ") + "'";
  }
}
