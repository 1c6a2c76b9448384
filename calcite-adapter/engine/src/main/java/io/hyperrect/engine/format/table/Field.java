package io.hyperrect.engine.format.table;

/**
 * A column of a table, as plain data.
 *
 * @param note what was guessed about it, for the user; often empty
 * @param key its name in the files
 * @param reading how the reader of its format turns what is stored into the type
 */
public record Field(
    String name, ColumnType type, boolean nullable, String note, String key, String reading) {
  public Field named(String otherName) {
    return new Field(otherName, type, nullable, note, key, reading);
  }

  public Field noted(String otherNote) {
    return new Field(name, type, nullable, otherNote, key, reading);
  }
}
