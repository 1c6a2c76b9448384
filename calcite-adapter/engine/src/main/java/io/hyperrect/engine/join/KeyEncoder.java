package io.hyperrect.engine.join;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.column.LongColumn;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.column.ValueRange;
import io.hyperrect.engine.join.index.Codes;
import io.hyperrect.engine.join.index.RankedIntegers;
import io.hyperrect.engine.join.index.Relation;
import io.hyperrect.engine.join.pipeline.Frame;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.key.ValueDictionary;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Turns a box's keys into dense codes, and drops the rows whose key can have no partner.
 *
 * <p>Integers from a small range are their own codes, and their column is then used as it is. Other
 * integers are ranked in a bitmap while that is small, and all else goes through a dictionary.
 * Variables that read the same column, as in a self-join, share their codes, so that the column is
 * encoded and indexed once.
 */
final class KeyEncoder {
  /** How many codes may go unused for each row, since arrays by code grow with the range. */
  private static final int MAX_CODES_PER_ROW = 4;

  private static final int MAX_IDENTITY_DOMAIN = 1 << 30;

  /** Codes that are kept leave this part of their range free at each end, for later atoms. */
  private static final int MARGIN_SHARE = 64;

  private final JoinSpec spec;
  private final List<Batch> atoms;
  private final KeptIndexes kept;
  private final JoinEnvironment environment;
  private final Threads threads;

  /** The codes of some variables, by column. A code of -1 marks a row to drop. */
  private record Encoded(Domain domain, Map<Column, Codes> codes, boolean complete) {}

  KeyEncoder(JoinSpec spec, List<Batch> atoms, KeptIndexes kept, JoinEnvironment environment) {
    this.kept = kept;
    this.spec = spec;
    this.atoms = atoms;
    this.environment = environment;
    this.threads = environment.threads();
  }

  EncodedBox encode(FieldUses uses) {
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
      relations.add(relation(atom, byVariable, uses.isListed(atom)));
    }
    return new EncodedBox(relations, Arrays.stream(byVariable).map(Encoded::domain).toList());
  }

  private Relation relation(int atom, Encoded[] byVariable, boolean listed) {
    Batch batch = atoms.get(atom);
    SortedMap<Integer, Codes> keys = new TreeMap<>();
    List<int[]> partial = new ArrayList<>();
    spec.keyColumns(atom)
        .forEach(
            (variable, column) -> {
              Codes codes = requireNonNull(byVariable[variable].codes().get(batch.column(column)));
              keys.put(variable, codes);
              if (!byVariable[variable].complete()) {
                partial.add(codes.values());
              }
            });
    Relation relation =
        new Relation(
            atom, spec.atoms().get(atom).kind(), batch.rowCount(), keys, listed, null, null);
    return partial.isEmpty()
        ? relation
        : relation.select(RowFilters.whereFound(partial, threads), threads);
  }

  /** The variables that share codes: those that share a column, and compare it alike. */
  private List<Set<Integer>> groups() {
    List<Set<Integer>> groups = new ArrayList<>();
    Map<List<Object>, Set<Integer>> byColumn = new HashMap<>();
    for (int variable = 0; variable < spec.variables().size(); variable++) {
      Set<Integer> group = new TreeSet<>(Set.of(variable));
      boolean matchesNull = spec.variables().get(variable).matchesNull();
      List<Column> columns = columns(Set.of(variable));
      // Decoding needs columns that are stored alike, so a mixed variable shares with no other.
      boolean alike =
          columns.stream().map(c -> List.of(c.encoding(), Numerics.scale(c))).distinct().count()
              == 1;
      for (Column column : alike ? columns : List.<Column>of()) {
        Set<Integer> earlier =
            byColumn.put(List.of(column, KeyForm.of(spec, variable), matchesNull), group);
        if (earlier != null && group.addAll(earlier)) {
          groups.remove(earlier);
          byColumn.replaceAll((key, each) -> each.equals(earlier) ? group : each);
        }
      }
      groups.add(group);
    }
    return groups;
  }

  private List<Column> columns(Set<Integer> variables) {
    return variables.stream()
        .flatMap(variable -> spec.variables().get(variable).fields().stream())
        .map(this::column)
        .distinct()
        .toList();
  }

  private Column column(int field) {
    return atoms.get(spec.atomOf(field)).column(spec.columnOf(field));
  }

  private Encoded encode(Set<Integer> group) {
    int first = group.iterator().next();
    Variable variable = spec.variables().get(first);
    List<Column> columns = columns(group);
    boolean integers = areIntegers(columns, variable);
    Encoded identity =
        integers && environment.uses(Optimization.IDENTITY_CODES) ? identity(columns) : null;
    if (identity != null) {
      return identity;
    }
    // One variable's values are all in its smallest inner atom, so the others need only look.
    Column smallest =
        variable.fields().stream()
            .filter(field -> spec.atoms().get(spec.atomOf(field)).isInner())
            .map(this::column)
            .min(Comparator.comparingInt(Column::size))
            .orElseThrow();
    List<Column> added = group.size() == 1 ? List.of(smallest) : columns;
    RankedIntegers ranks =
        integers && environment.uses(Optimization.RANKED_CODES)
            ? RankedIntegers.of(added, smallest.size())
            : null;
    return ranks == null
        ? dictionary(columns, added, KeyForm.of(spec, first), variable.matchesNull())
        : ranked(columns, ranks, added.size() == columns.size());
  }

  /** Whether the columns' stored numbers can be compared as they are. */
  private static boolean areIntegers(List<Column> columns, Variable variable) {
    return columns.stream()
        .allMatch(
            column ->
                Numerics.isExact(column)
                    && Numerics.scale(column) == Numerics.scale(columns.get(0))
                    && (column.nulls() == null || !variable.matchesNull()));
  }

  private Encoded ranked(List<Column> columns, RankedIntegers ranks, boolean hasAll) {
    Map<Column, Codes> codes = new HashMap<>();
    for (Column column : columns) {
      int[] found = new int[column.size()];
      threads.forRanges(found.length, (from, to) -> ranks.find(column, from, to, found));
      codes.put(column, new Codes(found, ranks.size()));
    }
    int[] offsets = ranks.offsets();
    long lowest = ranks.lowest();
    Column model = columns.get(0);
    return new Encoded(
        new Domain(
            offsets.length,
            (values, count) ->
                unshift(new Selection(values, count).pick(offsets), count, lowest, model)),
        codes,
        hasAll && columns.stream().allMatch(column -> column.nulls() == null));
  }

  private @Nullable Encoded identity(List<Column> columns) {
    ValueRange range = ValueRange.of(columns);
    long rows = columns.stream().mapToLong(Column::size).sum();
    if (!range.spansAtMost(Math.min(MAX_IDENTITY_DOMAIN, MAX_CODES_PER_ROW * rows + 1024))) {
      return null;
    }
    long lowest = range.min();
    long highest = range.max();
    for (Column column : columns) {
      KeptIndexes.Shifted known = kept.codesOf(column);
      if (known != null && known.covers(lowest) && known.covers(highest)) {
        return shifted(columns, known.offset(), known.codes().domain());
      }
    }
    long margin = columns.stream().anyMatch(kept::stays) ? (highest - lowest) / MARGIN_SHARE : 0;
    long offset =
        lowest >= 0 && lowest <= Math.max(1024, highest / 4) && margin == 0 ? 0 : lowest - margin;
    return shifted(columns, offset, (int) (highest - offset + margin) + 1);
  }

  private Encoded shifted(List<Column> columns, long offset, int size) {
    Column model = columns.get(0);
    Map<Column, Codes> codes = new HashMap<>();
    for (Column column : columns) {
      codes.put(column, kept.codes(column, offset, size, () -> shift(column, offset)));
    }
    return new Encoded(
        new Domain(size, (values, count) -> unshift(values, count, offset, model)),
        codes,
        columns.stream().allMatch(column -> column.nulls() == null));
  }

  private int[] shift(Column column, long offset) {
    if (offset == 0 && column.nulls() == null && column instanceof IntColumn ints) {
      return ints.values();
    }
    int[] codes = new int[column.size()];
    threads.forRanges(
        codes.length,
        (from, to) -> {
          if (column.nulls() == null && column instanceof IntColumn ints) {
            int[] source = ints.values();
            int shift = (int) offset;
            for (int row = from; row < to; row++) {
              codes[row] = source[row] - shift;
            }
            return;
          }
          long[] values = Numerics.unscaled(column.slice(from, to));
          for (int row = from; row < to; row++) {
            codes[row] = column.isNull(row) ? -1 : (int) (values[row - from] - offset);
          }
        });
    return codes;
  }

  private static Column unshift(int[] codes, int count, long offset, Column model) {
    if (model instanceof LongColumn longs) {
      long[] values = new long[count];
      for (int i = 0; i < count; i++) {
        values[i] = codes[i] + offset;
      }
      return longs.withValues(values, null);
    }
    int[] values = new int[count];
    for (int i = 0; i < count; i++) {
      values[i] = codes[i] + (int) offset;
    }
    return new IntColumn(model.encoding(), values, null);
  }

  private Encoded dictionary(
      List<Column> columns, List<Column> added, KeyForm form, boolean matchesNull) {
    ValueDictionary dictionary = new ValueDictionary(form, 0, environment.spread());
    List<Column> values = new ArrayList<>();
    Map<Column, int[]> raw = new HashMap<>();
    for (Column column : added) {
      int known = dictionary.size();
      raw.put(column, add(dictionary, column));
      Selection firstRows = ValueDictionary.firstOfEach(requireNonNull(raw.get(column)), known);
      values.add(column.gather(firstRows.rows(), firstRows.count()));
    }
    Map<Column, Codes> codes = new HashMap<>();
    boolean complete = added.size() == columns.size();
    for (Column column : columns) {
      int[] found = raw.computeIfAbsent(column, unused -> find(dictionary, column));
      if (!matchesNull && column.nulls() != null) {
        complete = false;
        Arrays.setAll(found, row -> column.isNull(row) ? -1 : found[row]);
      }
      codes.put(column, new Codes(found, dictionary.size()));
    }
    return new Encoded(
        new Domain(dictionary.size(), Column.concat(values)::gather), codes, complete);
  }

  private int[] add(ValueDictionary dictionary, Column column) {
    int[] codes = new int[column.size()];
    for (int from = 0; from < codes.length; from += Frame.CAPACITY) {
      environment.cancellation().check();
      int to = Math.min(codes.length, from + Frame.CAPACITY);
      System.arraycopy(dictionary.add(column.slice(from, to)), 0, codes, from, to - from);
    }
    return codes;
  }

  private int[] find(ValueDictionary dictionary, Column column) {
    int[] codes = new int[column.size()];
    threads.forRanges(
        codes.length,
        (from, to) -> {
          environment.cancellation().check();
          System.arraycopy(dictionary.find(column.slice(from, to)), 0, codes, from, to - from);
        });
    return codes;
  }
}
