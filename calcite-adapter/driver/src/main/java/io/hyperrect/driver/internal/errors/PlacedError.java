package io.hyperrect.driver.internal.errors;

import io.hyperrect.engine.runtime.ErrorCode;

/** An error whose place is in the exception of Calcite's around it. See {@link SqlPlace#error}. */
final class PlacedError extends Exception {
  private final ErrorCode code;

  PlacedError(ErrorCode code, String message) {
    super(message);
    this.code = code;
  }

  ErrorCode code() {
    return code;
  }
}
