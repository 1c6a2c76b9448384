package io.hyperrect.engine.format.text;

/** A fault at a line of a chunk. The loader, which knows where the chunk lies, reports it. */
final class BadRecord extends RuntimeException {
  private final int line;
  private final String problem;

  /** The chunk's first line is 0. */
  BadRecord(int line, String problem) {
    super(problem);
    this.line = line;
    this.problem = problem;
  }

  int line() {
    return line;
  }

  String problem() {
    return problem;
  }
}
