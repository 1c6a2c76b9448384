package io.hyperrect.rel;

import io.hyperrect.model.QueryShape;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link HeteroHyperRectangleJoin} computes, as plain data. A <em>field</em> is a position
 * in the concatenation of all atoms' rows, and the expressions refer to fields.
 *
 * @param atoms the inputs: first the inner atoms, then the look-ups
 * @param predicates conditions besides the variables' equalities, which every result meets
 * @param projects the result's columns or, with an aggregation, that aggregation's input
 */
public record JoinSpec(
    List<Atom> atoms,
    List<Variable> variables,
    List<RexNode> predicates,
    List<RexNode> projects,
    @Nullable Aggregation aggregation,
    RelDataType rowType) {
  public JoinSpec {
    atoms = List.copyOf(atoms);
    variables = List.copyOf(variables);
    predicates = List.copyOf(predicates);
    projects = List.copyOf(projects);
  }

  /** A {@link Aggregation#supports supported} aggregate, as a join of one atom. */
  public static JoinSpec of(Aggregate aggregate) {
    RelDataType input = aggregate.getInput().getRowType();
    List<Integer> fields = new ArrayList<>();
    Aggregation aggregation = Aggregation.of(aggregate, fields);
    return new JoinSpec(
        List.of(Atom.inner(input)),
        List.of(),
        List.of(),
        fields.stream().<RexNode>map(field -> RexInputRef.of(field, input)).toList(),
        aggregation,
        aggregate.getRowType());
  }

  /** The field of an atom's first column; for the number of atoms, the number of fields. */
  public int firstField(int atom) {
    int field = 0;
    for (int before = 0; before < atom; before++) {
      field += atoms.get(before).fieldCount();
    }
    return field;
  }

  public int atomOf(int field) {
    int atom = 0;
    for (int end = atoms.get(0).fieldCount(); end <= field; end += atoms.get(atom).fieldCount()) {
      atom++;
    }
    return atom;
  }

  /** A field's position within its atom. */
  public int columnOf(int field) {
    return field - firstField(atomOf(field));
  }

  /** A field's name and type within its atom. */
  public RelDataTypeField field(int field) {
    return atoms.get(atomOf(field)).rowType().getFieldList().get(columnOf(field));
  }

  /** An atom's variables, ascending, each with the atom's column that holds it. */
  public SortedMap<Integer, Integer> keyColumns(int atom) {
    int first = firstField(atom);
    int end = first + atoms.get(atom).fieldCount();
    SortedMap<Integer, Integer> columns = new TreeMap<>();
    for (int variable = 0; variable < variables.size(); variable++) {
      for (int field : variables.get(variable).fields()) {
        if (field >= first && field < end) {
          columns.put(variable, field - first);
        }
      }
    }
    return columns;
  }

  /** Whether the equalities are too few to join all atoms and close a cycle as well. */
  public boolean hasFewerEqualitiesThanAtoms() {
    return variables.stream().mapToInt(each -> each.fields().size() - 1).sum() < atoms.size();
  }

  /**
   * The cube that is tiled: a dimension for each variable, then a private one for each inner atom.
   * A look-up has none, since a row must find all its matches on one machine.
   */
  public QueryShape shape() {
    List<List<Integer>> dimensions = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      List<Integer> own = new ArrayList<>(keyColumns(atom).keySet());
      if (atoms.get(atom).isInner()) {
        own.add(variables.size() + atom);
      }
      dimensions.add(own);
    }
    int innerAtoms = (int) atoms.stream().filter(Atom::isInner).count();
    return new QueryShape(variables.size() + innerAtoms, dimensions);
  }

  /** A name for each dimension of {@link #shape}: {@code v0} is a variable, {@code a0} private. */
  public List<String> dimensionNames() {
    return IntStream.range(0, shape().dimensions())
        .mapToObj(i -> i < variables.size() ? "v" + i : "a" + (i - variables.size()))
        .toList();
  }

  /** This join with the shuttle applied to its expressions; the same object if none changed. */
  public JoinSpec accept(RexShuttle shuttle) {
    List<Atom> newAtoms =
        atoms.stream()
            .map(atom -> new Atom(atom.kind(), atom.rowType(), shuttle.apply(atom.conditions())))
            .toList();
    JoinSpec changed =
        new JoinSpec(
            newAtoms,
            variables,
            shuttle.apply(predicates),
            shuttle.apply(projects),
            aggregation,
            rowType);
    return changed.equals(this) ? this : changed;
  }

  /** Every expression: the look-ups' conditions, the predicates and the projects. */
  public List<RexNode> expressions() {
    List<RexNode> all = new ArrayList<>();
    atoms.forEach(atom -> all.addAll(atom.conditions()));
    all.addAll(predicates);
    all.addAll(projects);
    return all;
  }
}
