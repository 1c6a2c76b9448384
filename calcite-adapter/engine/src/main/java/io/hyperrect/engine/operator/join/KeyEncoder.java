package io.hyperrect.engine.operator.join;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.operator.join.index.Codes;
import io.hyperrect.engine.operator.join.index.Relation;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * Turns a box's keys into dense codes, and drops the rows whose key can have no partner.
 *
 * <p>Variables that read the same column, as in a self-join, share their codes, so that the column
 * is encoded and indexed once. So do variables that are compared with each other.
 */
final class KeyEncoder {
  /** How many codes may go unused for each row, since arrays by code grow with the range. */
  private static final int MAX_CODES_PER_ROW = 4;

  /** So many rows that look up a bitmap's ranks justify the memory for one more of its values. */
  private static final int ROWS_PER_RANKED_VALUE = 4;

  /** Codes that are kept leave this part of their range free at each end, for later atoms. */
  private static final double MARGIN = 1.0 / 64;

  private final JoinSpec spec;
  private final List<Batch> atoms;
  private final FieldUses uses;
  private final KeptIndexes kept;
  private final Environment environment;
  private final Threads threads;

  /** The codes of some variables, by column. A code of -1 marks a row to drop. */
  private record Encoded(KeyCoder coder, Map<Column, Codes> codes) {}

  KeyEncoder(
      JoinSpec spec, List<Batch> atoms, FieldUses uses, KeptIndexes kept, Environment environment) {
    this.spec = spec;
    this.atoms = atoms;
    this.uses = uses;
    this.kept = kept;
    this.environment = environment;
    this.threads = environment.threads();
  }

  /** Whether NULL is among the values of a variable that match. */
  static boolean codesNull(JoinSpec spec, List<Batch> atoms, int variable) {
    return spec.variables().get(variable).matchesNull()
        && spec.variables().get(variable).fields().stream()
            .anyMatch(
                field ->
                    atoms.get(spec.atomOf(field)).column(spec.columnOf(field)).nulls() != null);
  }

  EncodedBox encode() {
    List<Set<Integer>> groups = groups();
    List<Encoded> results = threads.map(groups.size(), group -> encode(groups.get(group)));
    Encoded[] byVariable = new Encoded[spec.variables().size()];
    for (int group = 0; group < groups.size(); group++) {
      for (int variable : groups.get(group)) {
        byVariable[variable] = results.get(group);
      }
    }
    List<Relation> relations = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      relations.add(relation(atom, byVariable));
    }
    return new EncodedBox(
        relations, Arrays.stream(byVariable).map(each -> each.coder.domain()).toList());
  }

  private Relation relation(int atom, Encoded[] byVariable) {
    Batch batch = atoms.get(atom);
    SortedMap<Integer, Codes> keys = new TreeMap<>();
    List<int[]> partial = new ArrayList<>();
    spec.keyColumns(atom)
        .forEach(
            (variable, column) -> {
              Codes codes = requireNonNull(byVariable[variable].codes.get(batch.column(column)));
              keys.put(variable, codes);
              if (!byVariable[variable].coder.covers().test(batch.column(column))) {
                partial.add(codes.values());
              }
            });
    Relation relation =
        new Relation(
            atom,
            spec.atoms().get(atom).kind(),
            batch.rowCount(),
            keys,
            uses.isListed(atom),
            null,
            null);
    return partial.isEmpty()
        ? relation
        : kept.derive(
            "encoded",
            List.of(relation),
            () -> relation.select(RowFilters.whereFound(partial, threads), threads));
  }

  /** The variables that share codes: those that compare one column alike, or each other. */
  private List<Set<Integer>> groups() {
    List<Set<Integer>> groups = new ArrayList<>();
    Map<List<Object>, Integer> firstReaders = new HashMap<>();
    for (int variable = 0; variable < spec.variables().size(); variable++) {
      groups.add(new TreeSet<>(Set.of(variable)));
      List<Column> columns = columns(Set.of(variable));
      // Decoding needs columns that are stored alike, so a mixed variable shares with no other.
      boolean alike =
          columns.stream().map(c -> List.of(c.encoding(), Numerics.scale(c))).distinct().count()
              == 1;
      KeyForm form = KeyForm.of(spec, variable);
      boolean codesNull = codesNull(spec, atoms, variable);
      for (Column column : alike ? columns : List.<Column>of()) {
        Integer earlier = firstReaders.putIfAbsent(List.of(column, form, codesNull), variable);
        if (earlier != null) {
          merge(groups, earlier, variable);
        }
      }
    }
    uses.comparisons().forEach(each -> merge(groups, each.left(), each.right()));
    return groups.stream().distinct().toList();
  }

  /** Makes one group of those of two variables, in a list that has each variable's. */
  private static void merge(List<Set<Integer>> groups, int first, int second) {
    Set<Integer> group = groups.get(first);
    if (!group.contains(second)) {
      group.addAll(groups.get(second));
      group.forEach(variable -> groups.set(variable, group));
    }
  }

  private List<Column> columns(Set<Integer> variables) {
    Set<Column> columns = new LinkedHashSet<>();
    for (int variable : variables) {
      spec.variables().get(variable).fields().forEach(field -> columns.add(column(field)));
    }
    return List.copyOf(columns);
  }

  private List<Column> innerColumns(int variable) {
    return spec.variables().get(variable).fields().stream()
        .filter(field -> spec.atoms().get(spec.atomOf(field)).isInner())
        .map(this::column)
        .toList();
  }

  private Column column(int field) {
    return atoms.get(spec.atomOf(field)).column(spec.columnOf(field));
  }

  private Encoded encode(Set<Integer> group) {
    int first = group.iterator().next();
    List<Column> columns = columns(group);
    KeyForm form = KeyForm.of(spec, first);
    boolean codesNull = codesNull(spec, atoms, first);
    boolean integers = !codesNull && areIntegers(columns);
    boolean ordered =
        uses.comparisons().stream()
            .anyMatch(each -> each.needsOrder() && group.contains(each.left()));
    // A variable's values are all in any one of its inner atoms, so the others need only look.
    boolean stays =
        !kept.isEmpty()
            && group.stream().allMatch(each -> innerColumns(each).stream().anyMatch(kept::stays));
    Column smallest = Collections.min(innerColumns(first), Comparator.comparingInt(Column::size));
    List<Column> spanned = stays ? columns.stream().filter(kept::stays).toList() : columns;
    List<Column> added = stays || group.size() > 1 ? spanned : List.of(smallest);
    Supplier<KeyCoder> maker =
        () -> {
          long rows = spanned.stream().mapToLong(Column::size).sum();
          KeyCoder coder =
              integers && environment.uses(Optimization.IDENTITY_CODES)
                  ? KeyCoder.identity(spanned, MAX_CODES_PER_ROW * rows + 1024, stays ? MARGIN : 0)
                  : null;
          if (coder == null && integers && environment.uses(Optimization.RANKED_CODES)) {
            coder =
                KeyCoder.ranked(
                    added, stays ? rows : Math.max(smallest.size(), rows / ROWS_PER_RANKED_VALUE));
          }
          return coder != null
              ? coder
              : KeyCoder.dictionary(added, form, codesNull, ordered, environment);
        };
    KeyCoder coder =
        stays
            ? kept.coder(List.of(spanned, form, codesNull, integers, ordered), maker)
            : maker.get();
    Map<Column, Codes> codes = new HashMap<>();
    for (Column column : columns) {
      codes.put(
          column,
          stays && kept.stays(column)
              ? kept.codes(coder, column, environment)
              : coder.codes(column, environment));
    }
    return new Encoded(coder, codes);
  }

  /** Whether the columns' stored numbers can be compared as they are. */
  private static boolean areIntegers(List<Column> columns) {
    return columns.stream()
        .allMatch(
            each ->
                Numerics.isExact(each) && Numerics.scale(each) == Numerics.scale(columns.get(0)));
  }
}
