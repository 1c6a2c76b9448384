package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.IntStream;

/**
 * The memory in which the local join runs a box: the rows, an index of each atom, and tables for
 * each variable. Without the tables it is the load model's {@code Σ_j M_j · Π_(i in atom j)
 * side_i}, where the side of a dimension that is cut into n parts is 1/n.
 *
 * <p>Dimensions are numbered as in {@link JoinSpec#shape}.
 */
public final class Footprint {
  /** For each row: its place in a selection. A row with more than keys has its number, twice. */
  private static final double ROW_BYTES = 4;

  /** For each row and key: its code, a filtered copy, and a sorted one. */
  private static final double KEY_BYTES = 8;

  /** For each value in a range and each atom that has it: an offset, and at times a count. */
  private static final double CODE_BYTES = 6;

  /** For each key in a hash table, just as it grows. */
  private static final double DICTIONARY_BYTES = 64;

  /** Integers are their own codes while their range is at most this many times their number. */
  private static final double CODES_PER_ROW = 4;

  /** Threads count codes in tables of their own, but only while those are small beside the rows. */
  private static final int MAX_TABLES = 4;

  /** A column that holds a variable. */
  record KeyColumn(int atom, int column) {}

  private final JoinSpec spec;
  private final int threads;
  private final List<SortedMap<Integer, Integer>> keyColumns = new ArrayList<>();
  private final List<List<KeyColumn>> keys = new ArrayList<>();
  private final int[][] dimensions;
  private final int dimensionCount;

  public Footprint(JoinSpec spec, int threads) {
    this.spec = spec;
    this.threads = Math.min(threads, MAX_TABLES);
    int variables = spec.variables().size();
    spec.variables().forEach(unused -> keys.add(new ArrayList<>()));
    dimensions = new int[spec.atoms().size()][];
    dimensionCount = variables + dimensions.length;
    for (int atom = 0; atom < dimensions.length; atom++) {
      SortedMap<Integer, Integer> columns = spec.keyColumns(atom);
      keyColumns.add(columns);
      int[] own = new int[columns.size() + 1];
      int count = 0;
      for (var column : columns.entrySet()) {
        keys.get(column.getKey()).add(new KeyColumn(atom, column.getValue()));
        own[count++] = column.getKey();
      }
      // A look-up's private dimension is never cut.
      own[count] = variables + atom;
      dimensions[atom] = own;
    }
  }

  /** What the join needs besides its rows, whatever their values are. It reads none of them. */
  public long roughWorkingBytes(List<Pieces> atoms) {
    List<Extent> extents = new ArrayList<>(atoms.size());
    for (int atom = 0; atom < atoms.size(); atom++) {
      extents.add(Extent.of(atoms.get(atom).rowCount(), atoms.get(atom).bytes(), 0));
    }
    return (long) working(extents, uncut(), false);
  }

  /** What the join needs besides its rows. */
  public long workingBytes(List<Pieces> atoms) {
    return (long) working(extents(atoms.stream().map(Pieces::blocks).toList()), uncut(), true);
  }

  JoinSpec spec() {
    return spec;
  }

  int variableCount() {
    return keys.size();
  }

  List<KeyColumn> keys(int variable) {
    return keys.get(variable);
  }

  SortedMap<Integer, Integer> keyColumns(int atom) {
    return keyColumns.get(atom);
  }

  List<Extent> extents(List<List<Block>> atoms) {
    return IntStream.range(0, atoms.size()).mapToObj(i -> extent(i, atoms.get(i))).toList();
  }

  Extent extent(int atom, List<Block> blocks) {
    return Extent.of(blocks, spec.atoms().get(atom).fieldCount(), keyColumns(atom).values());
  }

  /** One part for each dimension. */
  int[] uncut() {
    int[] parts = new int[dimensionCount];
    Arrays.fill(parts, 1);
    return parts;
  }

  /** All that a box needs whose rows are read from blocks. */
  double bytes(List<Extent> atoms) {
    return bytes(atoms, uncut());
  }

  /** What each sub-box needs, on average, when each dimension is cut into so many parts. */
  double bytes(List<Extent> atoms, int[] parts) {
    double input = 0;
    double largest = 0;
    for (int atom = 0; atom < atoms.size(); atom++) {
      double bytes = atoms.get(atom).bytes() * share(atom, parts);
      input += bytes;
      largest = Math.max(largest, bytes);
    }
    // An atom is there twice while its blocks are joined end to end, before any index is built.
    return input + Math.max(largest, working(atoms, parts, true));
  }

  /** Bounds on a variable's values: {@link Block#ANY} unless they are integers. */
  ValueRange range(List<Extent> atoms, int variable) {
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (KeyColumn key : keys(variable)) {
      min = Math.min(min, atoms.get(key.atom()).min(key.column()));
      max = Math.max(max, atoms.get(key.atom()).max(key.column()));
    }
    return new ValueRange(min, max);
  }

  /** How many integers a range holds. */
  static double span(ValueRange range) {
    long difference = range.max() - range.min();
    return range.max() < range.min() ? 0 : difference < 0 ? Double.MAX_VALUE : difference + 1.0;
  }

  /** Whether a variable's values are their own codes in each sub-box. */
  boolean isDense(List<Extent> atoms, int[] parts, int variable) {
    double rows = 0;
    for (KeyColumn key : keys(variable)) {
      rows += atoms.get(key.atom()).rows() * share(key.atom(), parts);
    }
    return isDense(span(range(atoms, variable)) / parts[variable], rows);
  }

  private static boolean isDense(double span, double rows) {
    return span <= CODES_PER_ROW * rows;
  }

  private double working(List<Extent> atoms, int[] parts, boolean rangesKnown) {
    if (atoms.size() == 1 && keys.isEmpty()) {
      return 0;
    }
    double[] rows = new double[atoms.size()];
    double bytes = 0;
    for (int atom = 0; atom < rows.length; atom++) {
      rows[atom] = atoms.get(atom).rows() * share(atom, parts);
      int keyCount = keyColumns(atom).size();
      int numbers = spec.atoms().get(atom).fieldCount() > keyCount ? 3 : 1;
      bytes += rows[atom] * (ROW_BYTES * numbers + KEY_BYTES * keyCount);
    }
    for (int variable = 0; variable < keys.size(); variable++) {
      double all = 0;
      double fewest = Double.MAX_VALUE;
      for (KeyColumn key : keys(variable)) {
        all += rows[key.atom()];
        if (spec.atoms().get(key.atom()).isInner()) {
          fewest = Math.min(fewest, rows[key.atom()]);
        }
      }
      double perCode = CODE_BYTES * keys(variable).size() + (double) Integer.BYTES * threads;
      double hashed = Math.min(all, fewest) * (DICTIONARY_BYTES + perCode);
      if (rangesKnown) {
        double span = span(range(atoms, variable)) / parts[variable];
        bytes += isDense(span, all) ? span * perCode : hashed;
      } else {
        bytes += Math.max(hashed, CODES_PER_ROW * all * perCode);
      }
    }
    return bytes;
  }

  /** The part of an atom that a sub-box has. */
  double share(int atom, int[] parts) {
    double share = 1;
    for (int dimension : dimensions[atom]) {
      share /= parts[dimension];
    }
    return share;
  }
}
