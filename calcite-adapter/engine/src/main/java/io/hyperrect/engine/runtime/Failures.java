package io.hyperrect.engine.runtime;

/** Carries a failure from the thread that met it to the thread that reports it. */
public final class Failures {
  private Failures() {}

  /** Throws the failure if it is an {@link Error}, and otherwise returns it ready to be thrown. */
  public static RuntimeException unchecked(Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException runtime
        ? runtime
        : new HyperrectException(ErrorCode.INTERNAL_ERROR, failure.toString(), failure);
  }

  /** Restores the thread's interrupt flag, and returns the error that ends its query. */
  public static HyperrectException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new HyperrectException(ErrorCode.CANCELLED, "The query was interrupted", cause);
  }
}
