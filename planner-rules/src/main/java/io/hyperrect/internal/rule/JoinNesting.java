package io.hyperrect.internal.rule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.rel.Atom;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Joins some of a join's inner atoms first, in a join of their own, whose result takes their place
 * as one atom. It holds only the columns that the rest needs.
 */
public final class JoinNesting {
  private final RexBuilder builder;
  private final JoinSpec spec;
  private final ImmutableBitSet atoms;
  private final ImmutableBitSet fields;
  private final List<RexNode> innerPredicates = new ArrayList<>();
  private final List<RexNode> outerPredicates = new ArrayList<>();

  /** For each field of the chosen atoms that the rest needs, the field that supplies its value. */
  private final Map<Integer, Integer> suppliers = new HashMap<>();

  /** Prepares to nest two or more inner atoms. */
  public JoinNesting(JoinSpec spec, ImmutableBitSet atoms, RexBuilder builder) {
    this.builder = builder;
    this.spec = spec;
    this.atoms = atoms;
    ImmutableBitSet.Builder own = ImmutableBitSet.builder();
    atoms.forEachInt(atom -> own.set(spec.firstField(atom), spec.firstField(atom + 1)));
    fields = own.build();
    for (RexNode predicate : spec.predicates()) {
      // One that may fail must not see the rows that the other atoms would remove.
      boolean moves = atoms.contains(atomsOf(spec, predicate)) && !RexTraits.mayFail(predicate);
      (moves ? innerPredicates : outerPredicates).add(predicate);
    }
    List<RexNode> outside = new ArrayList<>(outerPredicates);
    outside.addAll(spec.projects());
    spec.atoms().forEach(atom -> outside.addAll(atom.conditions()));
    RexTraits.fields(outside).intersect(fields).forEachInt(field -> suppliers.put(field, field));
    spec.variables().forEach(this::supplyVariable);
  }

  /** The atoms that an expression on a join's fields reads. */
  public static ImmutableBitSet atomsOf(JoinSpec spec, RexNode expression) {
    ImmutableBitSet.Builder atoms = ImmutableBitSet.builder();
    RexTraits.fields(List.of(expression)).forEachInt(field -> atoms.set(spec.atomOf(field)));
    return atoms.build();
  }

  /** The fields that the inner node returns, ascending. */
  public List<Integer> results() {
    return ImmutableBitSet.of(suppliers.values()).asList();
  }

  /** The chosen atoms of a node with this join, as a node. */
  public HeteroHyperRectangleJoin inner(HeteroHyperRectangleJoin node) {
    return LogicalHeteroHyperRectangleJoin.create(
        chosen(node.getInputs()), inner(), node.machines());
  }

  /**
   * A node with this join, with one input in place of the chosen ones.
   *
   * @param inner has the rows and the types of {@link #inner()}
   */
  public HeteroHyperRectangleJoin outer(HeteroHyperRectangleJoin node, RelNode inner) {
    return LogicalHeteroHyperRectangleJoin.create(
        replaced(node.getInputs(), inner), outer(inner.getRowType()), node.machines());
  }

  /** Of an item for each atom, those of the inner join's atoms. */
  public <T> List<T> chosen(List<T> items) {
    return atoms.asList().stream().map(items::get).toList();
  }

  /** From an item for each atom, those of the outer join's atoms. */
  public <T> List<T> replaced(List<T> items, T inner) {
    return IntStream.range(0, items.size())
        .filter(atom -> !atoms.get(atom) || atom == atoms.nth(0))
        .mapToObj(atom -> atoms.get(atom) ? inner : items.get(atom))
        .toList();
  }

  /** The join of the chosen atoms. */
  public JoinSpec inner() {
    Map<Integer, Integer> positions = new HashMap<>();
    fields.forEachInt(field -> positions.put(field, positions.size()));
    List<RexNode> projects = new ArrayList<>();
    RelDataTypeFactory.Builder rowType = builder.getTypeFactory().builder();
    for (int field : results()) {
      projects.add(new RexInputRef(requireNonNull(positions.get(field)), typeOf(field)));
      rowType.add(spec.field(field).getName(), typeOf(field));
    }
    if (projects.isEmpty()) {
      // An atom needs a column even where only its number of rows matters.
      projects.add(builder.makeLiteral(true));
      rowType.add("present", projects.get(0).getType());
    }
    return new JoinSpec(
        chosen(spec.atoms()),
        variables(positions),
        renumber(innerPredicates, positions),
        projects,
        null,
        rowType.uniquify().build());
  }

  /** The join with one atom in place of the chosen ones, where the first of them was. */
  public JoinSpec outer(RelDataType innerType) {
    Map<Integer, Integer> positions = new HashMap<>();
    int width = 0;
    for (int atom = 0; atom < spec.atoms().size(); atom++) {
      int first = width;
      if (!atoms.get(atom)) {
        for (int field = spec.firstField(atom); field < spec.firstField(atom + 1); field++) {
          positions.put(field, width++);
        }
      } else if (atom == atoms.nth(0)) {
        List<Integer> results = results();
        suppliers.forEach((field, from) -> positions.put(field, first + results.indexOf(from)));
        width += innerType.getFieldCount();
      }
    }
    return new JoinSpec(
        replaced(spec.atoms(), Atom.inner(innerType)).stream()
            .map(
                atom ->
                    new Atom(atom.kind(), atom.rowType(), renumber(atom.conditions(), positions)))
            .toList(),
        outerVariables(positions),
        renumber(outerPredicates, positions),
        renumber(spec.projects(), positions),
        spec.aggregation(),
        spec.rowType());
  }

  /** Lets one column stand for a variable, and for those of its members that are just the same. */
  private void supplyVariable(Variable variable) {
    List<Integer> members = variable.fields().stream().filter(fields::get).toList();
    if (members.isEmpty()) {
      return;
    }
    int chosen = members.stream().filter(suppliers::containsKey).findFirst().orElse(members.get(0));
    if (members.size() < variable.fields().size()) {
      suppliers.put(chosen, chosen);
    }
    RelDataType type = typeOf(chosen);
    // Equal values of other types can look different, as 0.0 and -0.0 do.
    if (SqlTypeUtil.isIntType(type) || type.getSqlTypeName() == SqlTypeName.DATE) {
      members.stream()
          .filter(member -> typeOf(member).equals(type))
          .forEach(member -> suppliers.replace(member, chosen));
    }
  }

  /** A variable has one column in an atom, so of the chosen atoms' members only the first stays. */
  private List<Variable> outerVariables(Map<Integer, Integer> positions) {
    Map<Integer, Integer> keys = new HashMap<>(positions);
    for (Variable variable : spec.variables()) {
      variable.fields().stream().filter(suppliers::containsKey).skip(1).forEach(keys::remove);
    }
    return variables(keys);
  }

  /** The variables that still join something among the fields that have a new position. */
  private List<Variable> variables(Map<Integer, Integer> positions) {
    List<Variable> variables = new ArrayList<>();
    for (Variable variable : spec.variables()) {
      List<Integer> members =
          variable.fields().stream().map(positions::get).filter(Objects::nonNull).sorted().toList();
      if (members.size() > 1) {
        variables.add(new Variable(members, variable.matchesNull()));
      }
    }
    return variables;
  }

  private RelDataType typeOf(int field) {
    return spec.field(field).getType();
  }

  private static List<RexNode> renumber(List<RexNode> nodes, Map<Integer, Integer> positions) {
    return nodes.stream()
        .map(
            expression ->
                RexTraits.substitute(
                    expression,
                    old ->
                        new RexInputRef(
                            requireNonNull(positions.get(old.getIndex())), old.getType())))
        .toList();
  }
}
