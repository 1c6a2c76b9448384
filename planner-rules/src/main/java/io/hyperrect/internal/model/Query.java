package io.hyperrect.internal.model;

import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * A query shape with names, as written in {@code R(x,y),S(y,z),T(z,x)}.
 *
 * @param variables one for each dimension, in order of first appearance
 */
public record Query(List<String> atomNames, List<String> variables, QueryShape shape) {
  public Query {
    atomNames = List.copyOf(atomNames);
    variables = List.copyOf(variables);
    if (atomNames.size() != shape.atoms().size() || variables.size() != shape.dimensions()) {
      throw new IllegalArgumentException("each atom and each dimension needs one name");
    }
  }

  /** Reads a query. The message of an error shows the text, with a caret under the place. */
  public static Query parse(String text) {
    return new QueryParser(text).parse();
  }

  /** Reads one size for each atom, as in {@code 1e6,1e6,1e4}. An error points at the place. */
  public Workload withSizes(String text) {
    List<Double> sizes = new ArrayList<>();
    int start = 0;
    for (String part : text.split(",", -1)) {
      if (sizes.size() == atomNames.size()) {
        throw QueryParser.error("more sizes than the query's " + atomCount(), text, start);
      }
      double size = Numbers.parse(part);
      if (!(size >= 0 && size <= Workload.MAX_SIZE)) {
        String atom = atom(sizes.size());
        throw QueryParser.error(
            "the size of " + atom + " must be a number from 0 to 1e100", text, start);
      }
      sizes.add(size);
      start += part.length() + 1;
    }
    if (sizes.size() < atomNames.size()) {
      throw QueryParser.error(
          "no size for " + atom(sizes.size()) + " of the query's " + atomCount(),
          text,
          text.length());
    }
    return new Workload(shape, sizes);
  }

  private String atomCount() {
    return atomNames.size() + (atomNames.size() == 1 ? " atom" : " atoms");
  }

  /** An atom with its variables, as in {@code R(x,y)}. */
  public String atom(int atom) {
    StringJoiner text = new StringJoiner(",", atomNames.get(atom) + "(", ")");
    for (int dimension : shape.atoms().get(atom)) {
      text.add(variables.get(dimension));
    }
    return text.toString();
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(",");
    for (int atom = 0; atom < atomNames.size(); atom++) {
      text.add(atom(atom));
    }
    return text.toString();
  }
}
