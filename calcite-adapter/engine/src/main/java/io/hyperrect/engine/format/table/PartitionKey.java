package io.hyperrect.engine.format.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A column that has one value in each file and is not stored there, as plain data.
 *
 * @param type null if it is to be guessed from the values
 * @param values as text, one for each file; an empty one is NULL
 */
public record PartitionKey(String name, @Nullable ColumnType type, List<String> values) {}
