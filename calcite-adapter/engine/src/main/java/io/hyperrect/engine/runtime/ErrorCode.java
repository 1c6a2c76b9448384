package io.hyperrect.engine.runtime;

/**
 * Why a statement failed. The number and the SQLState are stable across releases. Numbers below
 * 9000 blame the input or the environment; the rest blame hyperrect.
 */
public enum ErrorCode {
  SYNTAX_ERROR(1001, "42601"),
  INVALID_QUERY(1002, "42000"),
  NOT_SUPPORTED(1003, "0A000"),
  LIMIT_EXCEEDED(1004, "54000"),
  INVALID_SETTING(2001, "22023"),
  FILE_NOT_READABLE(3001, "58030"),
  MALFORMED_FILE(3002, "22P04"),
  SOURCE_FAILED(3003, "HV000"),
  FILE_NOT_WRITABLE(3004, "58030"),
  CORRUPT_DATA(3900, "XX001"),
  NUMERIC_OVERFLOW(4001, "22003"),
  DIVISION_BY_ZERO(4002, "22012"),
  INVALID_VALUE(4003, "22000"),
  CANCELLED(5001, "57014"),
  TIMED_OUT(5002, "HYT00"),
  OUT_OF_MEMORY(5003, "53200"),
  SPILL_FAILED(5004, "53100"),
  CLUSTER_UNAVAILABLE(6001, "08001"),
  WORKER_FAILED(6002, "08006"),
  INTERNAL_ERROR(9000, "XX000");

  private final int number;
  private final String sqlState;

  ErrorCode(int number, String sqlState) {
    this.number = number;
    this.sqlState = sqlState;
  }

  /** The vendor code of {@code SQLException.getErrorCode()}. */
  public int number() {
    return number;
  }

  public String sqlState() {
    return sqlState;
  }
}
