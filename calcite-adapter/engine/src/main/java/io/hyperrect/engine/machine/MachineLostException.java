package io.hyperrect.engine.machine;

/** A machine cannot be reached, or has forgotten its part of a query. Others may do that part. */
public final class MachineLostException extends RuntimeException {
  private final int machine;

  /** The machine goes by its number in the query. */
  public MachineLostException(int machine, String reason) {
    super(reason, null, false, false);
    this.machine = machine;
  }

  public int machine() {
    return machine;
  }
}
