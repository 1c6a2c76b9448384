package io.hyperrect.engine.file.cell;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.table.Field;
import java.util.List;

/** A column with its type, and what the user should know about how it was read. */
public record LoadedColumn(Field field, Column values, List<String> warnings) {}
