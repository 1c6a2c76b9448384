package io.hyperrect.engine.file.text;

/** A fault at a line of a piece. The loader, which knows where the piece lies, reports it. */
final class BadRecord extends RuntimeException {
  private final int line;
  private final String problem;

  /** The piece's first line is 0. */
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
