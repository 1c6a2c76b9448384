package io.hyperrect.remote.grid;

import com.google.common.net.HostAndPort;

/** A worker cannot be reached, or has forgotten its part of a query. Others may do that part. */
public final class WorkerLostException extends RuntimeException {
  private final HostAndPort address;
  private final String reason;

  public WorkerLostException(HostAndPort address, String reason) {
    super(address + " (" + reason + ")");
    this.address = address;
    this.reason = reason;
  }

  public HostAndPort address() {
    return address;
  }

  public String reason() {
    return reason;
  }
}
