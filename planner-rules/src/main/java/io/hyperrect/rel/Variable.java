package io.hyperrect.rel;

import java.util.List;
import java.util.stream.Collectors;

/**
 * A class of columns that must be equal, at most one from each atom.
 *
 * @param fields the columns, ascending, as positions in the concatenation of all atoms' rows
 * @param matchesNull whether NULL equals NULL, as in {@code IS NOT DISTINCT FROM}
 */
public record Variable(List<Integer> fields, boolean matchesNull) {
  public Variable {
    fields = List.copyOf(fields);
  }

  @Override
  public String toString() {
    return fields.stream()
        .map(field -> "$" + field)
        .collect(Collectors.joining(matchesNull ? "<=>" : "="));
  }
}
