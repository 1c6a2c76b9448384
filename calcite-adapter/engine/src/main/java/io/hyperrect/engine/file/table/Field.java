package io.hyperrect.engine.file.table;

/**
 * A column of a file.
 *
 * @param note what was guessed about it, for the user; often empty
 */
public record Field(String name, ColumnType type, boolean nullable, String note) {
  public Field named(String otherName) {
    return new Field(otherName, type, nullable, note);
  }
}
