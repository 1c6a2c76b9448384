package io.hyperrect.engine.file.table;

/**
 * A run of a table's rows that can be read, or passed over, by itself. It is plain data, and means
 * the same in every process that has the table's recipe.
 *
 * @param file the index of the one file that it lies in
 * @param start its first byte in a text file, or the index of its Parquet row group
 * @param end the byte or row group after its last
 * @param firstRow how many rows of the table come before it
 * @param checksum of its text, or of its row group's metadata. Reading fails if that differs.
 */
public record Piece(int file, long start, long end, long firstRow, long rowCount, int checksum) {}
