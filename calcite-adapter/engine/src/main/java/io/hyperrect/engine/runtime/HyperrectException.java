package io.hyperrect.engine.runtime;

import org.jspecify.annotations.Nullable;

/** A failure whose message is written for the user: it names the cause and the place. */
public final class HyperrectException extends RuntimeException {
  private final ErrorCode code;

  public HyperrectException(ErrorCode code, String message) {
    this(code, message, null);
  }

  public HyperrectException(ErrorCode code, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.code = code;
  }

  public ErrorCode code() {
    return code;
  }
}
