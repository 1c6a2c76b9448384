package io.hyperrect.engine.format.text;

import io.hyperrect.engine.format.infer.CellRules;
import java.util.List;
import java.util.Map;

/** How the records of one file are written: what detection found out, as plain data. */
interface Syntax {
  /** The offset of the first record. */
  int start();

  /** The columns that are known before any record is read. */
  List<String> names();

  CellRules rules();

  /** What was detected, as options. */
  Map<String, String> options();

  List<String> warnings();

  /**
   * The start of a record that is near the limit and not beyond it, or 0 if there is none. The
   * bytes start with a record, and go on past the limit.
   */
  int cut(byte[] bytes, int limit);

  /**
   * Splits whole records into cells. It may write to the bytes, and to the one after them.
   *
   * @throws BadRecord if one is malformed
   */
  void tokenize(byte[] bytes, int length, RecordBlock block);
}
