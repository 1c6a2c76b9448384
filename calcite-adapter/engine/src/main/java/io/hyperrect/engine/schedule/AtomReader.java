package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.Variable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Computes a join's atoms.
 *
 * <p>Filtering or sending a large table copies its rows, of which the join may then drop nearly
 * all. So the atoms are read from the smallest up, and each is first tested against the keys of
 * those before it. A filter on a small dimension thus reaches the facts before they are copied or
 * routed, also where those lie deep within an atom.
 *
 * <p>A small table under the data root is read whole by every worker, and so crosses no link.
 */
final class AtomReader {
  private static final long LARGE_ROWS = 1 << 17;

  private static final int LEAST_RATIO = PassedFilters.LEAST_RATIO;

  /** What a row of a table is taken to need in a join. */
  private static final long JOINED_ROW_BYTES = 32;

  private final PlanNode join;
  private final List<PlanNode> atoms;
  private final JoinSpec spec;
  private final Stager stager;
  private final WorkerPolicy policy;
  private final Scheduler scheduler;
  private final Map<Integer, Stage> read = new TreeMap<>();
  private final Map<PlanNode, Stage> replicas = new HashMap<>();

  /** By atom, the filters that a join above has passed down to it. */
  private final List<List<PassedFilters.Keys>> inherited;

  /** The atoms so far that have all rows of their table. */
  private final Set<Stage> complete = new HashSet<>();

  /** An atom that is a table below a filter and a projection. */
  private record Table(int atom, PlanNode scan, CalcOperator calc, long rows) {}

  AtomReader(PlanNode join, Stager stager, WorkerPolicy policy, Scheduler scheduler) {
    this.join = join;
    this.atoms = join.inputs();
    this.spec = ((TiledJoin) join.operation()).spec();
    this.stager = stager;
    this.policy = policy;
    this.scheduler = scheduler;
    inherited =
        Util.range(atoms.size()).stream().map(atom -> stager.filters().take(join, atom)).toList();
  }

  /** Each atom's rows, which the caller releases. */
  List<Stage> readAll() {
    List<Table> all = tables();
    Map<Integer, List<Branch>> local = localReads(all);
    boolean filters = isWorthFiltering(all);
    List<Table> tables =
        all.stream().filter(table -> filters || local.containsKey(table.atom)).toList();
    List<Integer> others = atomsBesides(tables);
    readPlainly(others.stream().filter(atom -> !filters || !isLargeAndPrivate(atom)).toList());
    // A table that nothing so far makes smaller waits, since another atom may yet.
    for (Table table : tables) {
      if (!isLarge(table.rows) || isRestricted(table)) {
        readTable(table, tables, local.get(table.atom), filters);
      }
    }
    others.stream()
        .filter(atom -> !read.containsKey(atom))
        .sorted(Comparator.comparingLong(atom -> PassedFilters.largestTable(atoms.get(atom))))
        .forEach(this::readRestricted);
    tables.forEach(table -> readTable(table, tables, local.get(table.atom), filters));
    List<Stage> stages = List.copyOf(read.values());
    return isWorthReducing(tables, stages) ? AtomReducer.reduce(spec, stages, scheduler) : stages;
  }

  /** With {@code whole}, each worker reads all of the table. */
  private void readTable(
      Table table, List<Table> tables, @Nullable List<Branch> whole, boolean filters) {
    if (read.containsKey(table.atom) || readJointly(table, tables)) {
      return;
    }
    List<PassedFilters.Keys> keys = filters ? keysOf(table, whole != null) : List.of();
    PlanNode node = atoms.get(table.atom);
    if (whole != null) {
      stager.skip(node);
      read.put(table.atom, replicated(table, whole, keys));
    } else if (keys.isEmpty()) {
      readPlainly(List.of(table.atom));
    } else {
      stager.skip(node);
      Placed scans = stager.scan(table.scan, node.equals(table.scan) || policy.allows(node));
      read.put(
          table.atom,
          scheduler.complete(new Placed(filtered(table, scans.branches(), keys), false)));
    }
    Stage rows = requireNonNull(read.get(table.atom));
    if (rows.rows() >= table.rows) {
      complete.add(rows);
    }
  }

  /** Computes an atom that is no table, with the filters so far passed down into it. */
  private void readRestricted(int atom) {
    PlanNode node = atoms.get(atom);
    keysOf(atom, PassedFilters.largestTable(node), false)
        .forEach(keys -> stager.filters().pass(node, keys));
    readPlainly(List.of(atom));
  }

  private boolean isRestricted(Table table) {
    return !table.calc.conditions().isEmpty()
        || keysOf(table, false).stream().anyMatch(keys -> !complete.contains(keys.source()));
  }

  private boolean isLargeAndPrivate(int atom) {
    PlanNode node = atoms.get(atom);
    return !stager.isKept(node)
        && stager.readersLeft(node) == 1
        && isLarge(PassedFilters.largestTable(node));
  }

  private boolean isLarge(long rows) {
    return rows >= (scheduler.environment().uses(Optimization.SMALL_INPUTS) ? LARGE_ROWS : 1);
  }

  /**
   * Whether filters have left so little here that reducing it costs less than reading did, and it
   * is then to be copied to several machines.
   */
  private boolean isWorthReducing(List<Table> tables, List<Stage> stages) {
    EngineOptions options = scheduler.roster().options();
    return options.uses(Optimization.SEMI_JOIN_REDUCTION)
        && options.machines().size() > 1
        && atoms.size() > 2
        && stages.stream()
            .noneMatch(stage -> stage.hasTaskOn(machine -> machine != Roster.COORDINATOR))
        && LEAST_RATIO * stages.stream().mapToLong(Stage::rows).sum()
            < tables.stream().mapToLong(Table::rows).sum();
  }

  /**
   * Reads all atoms of a table that have runtime filters so far, if the first is one of several.
   */
  private boolean readJointly(Table first, List<Table> tables) {
    if (!scheduler.environment().uses(Optimization.JOINT_FILTERS)
        || policy.sharedPath(first.scan) != null
        || ((ScanOperator) first.scan.operation()).table() instanceof WorkerTable) {
      return false;
    }
    Map<Integer, JointReader.Reader> readers = new LinkedHashMap<>();
    for (Table table : tables) {
      SortedMap<Integer, PassedFilters.Keys> tests = new TreeMap<>();
      if (table.scan.equals(first.scan) && !read.containsKey(table.atom)) {
        keysOf(table, false).forEach(keys -> tests.put(keys.column(), keys));
      }
      if (!tests.isEmpty()) {
        readers.put(
            table.atom, new JointReader.Reader(atoms.get(table.atom), List.copyOf(tests.values())));
      } else if (table.equals(first)) {
        return false;
      }
    }
    if (readers.size() < 2) {
      return false;
    }
    Iterator<Stage> stages =
        new JointReader(scheduler, first.scan).read(List.copyOf(readers.values())).iterator();
    for (int atom : readers.keySet()) {
      stager.skip(atoms.get(atom));
      read.put(atom, stages.next());
    }
    return true;
  }

  /** Atoms with the same rows share one batch, and so later their index. */
  private Stage replicated(Table table, List<Branch> scans, List<PassedFilters.Keys> sources) {
    PlanNode node = atoms.get(table.atom);
    if (sources.isEmpty() && replicas.containsKey(node)) {
      return replicas.get(node).retain();
    }
    Stage stage =
        scheduler.replicate(
            sources.isEmpty() && node.equals(table.scan) ? scans : filtered(table, scans, sources),
            Collections.frequency(atoms, node) > 1);
    if (sources.isEmpty()) {
      replicas.put(node, stage);
    }
    return stage;
  }

  private void readPlainly(List<Integer> some) {
    Iterator<Stage> stages = stager.stages(some.stream().map(atoms::get).toList()).iterator();
    some.forEach(atom -> read.put(atom, stages.next()));
  }

  private List<Integer> atomsBesides(List<Table> tables) {
    return Util.range(atoms.size()).stream()
        .filter(atom -> tables.stream().noneMatch(table -> table.atom == atom))
        .toList();
  }

  /** The atoms that are tables, the smallest first. */
  private List<Table> tables() {
    List<Table> tables = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      PlanNode node = atoms.get(atom);
      PlanNode below = node.operation() instanceof CalcOperator ? node.inputs().get(0) : node;
      if (below.operation() instanceof ScanOperator scan
          && !stager.isKept(node)
          && (node.equals(below)
              || stager.readersLeft(node) == Collections.frequency(atoms, node))) {
        tables.add(
            new Table(
                atom,
                below,
                node.operation() instanceof CalcOperator own
                    ? own
                    : CalcOperator.identity(node.rowType()),
                scan.table().rowCount()));
      }
    }
    tables.sort(
        Comparator.comparingLong(Table::rows)
            .thenComparing(table -> !spec.atoms().get(table.atom).isInner()));
    return tables;
  }

  /**
   * Whether there are filters already, or a large table would be copied or serves one atom alone.
   */
  private boolean isWorthFiltering(List<Table> tables) {
    EngineOptions options = scheduler.roster().options();
    boolean moves =
        options.machines().size() > 1
            || options.cluster() != null
            || JOINED_ROW_BYTES * tables.stream().mapToLong(Table::rows).sum()
                > options.memory().budget().limit() / 2;
    return options.uses(Optimization.KEY_SIEVES)
        && (inherited.stream().anyMatch(keys -> !keys.isEmpty())
            || tables.stream()
                .anyMatch(table -> isLarge(table.rows) && (moves || isAlone(table, tables)))
            || atomsBesides(tables).stream().anyMatch(this::isLargeAndPrivate));
  }

  /** Atoms of one table share their index, which filters of their own would cost them. */
  private boolean isAlone(Table table, List<Table> tables) {
    return table.calc.conditions().isEmpty()
        ? tables.stream().filter(other -> other.scan.equals(table.scan)).count() == 1
        : stager.readersLeft(atoms.get(table.atom)) == 1;
  }

  /**
   * By atom, the scans with which each worker reads a whole table. The largest is dealt instead if
   * it has a split for each, and is only one of the atoms: it can then stay where it is read.
   */
  private Map<Integer, List<Branch>> localReads(List<Table> tables) {
    Map<Integer, List<Branch>> reads = new HashMap<>();
    if (!scheduler.environment().uses(Optimization.LOCAL_READS) || !policy.allows(join)) {
      return reads;
    }
    for (Table table : tables) {
      PlanNode node = atoms.get(table.atom);
      String path = policy.sharedPath(table.scan);
      if (path == null
          || !table.calc.isRepeatable()
          || !(node.equals(table.scan) || policy.allows(node))) {
        continue;
      }
      List<Branch> scans = SplitDealer.toEach(table.scan, path, scheduler.roster());
      boolean stays =
          tables.size() == atoms.size()
              && spec.atoms().get(table.atom).isInner()
              && SplitDealer.splitsOf(table.scan).size() >= scans.size()
              && tables.stream().allMatch(other -> other.equals(table) || other.rows < table.rows);
      if (!scans.isEmpty() && !stays) {
        reads.put(table.atom, scans);
      }
    }
    return reads;
  }

  /** The runtime filters of a table, on the columns that are scanned. */
  private List<PassedFilters.Keys> keysOf(Table table, boolean local) {
    List<PassedFilters.Keys> scanned = new ArrayList<>();
    for (PassedFilters.Keys keys : keysOf(table.atom, table.rows, local)) {
      if (table.calc.projects().get(keys.column()) instanceof RexInputRef field) {
        scanned.add(keys.at(field.getIndex()));
      }
    }
    return scanned;
  }

  /**
   * The runtime filters of an atom that reads so many rows. Keys that a worker has cost nothing to
   * bring, and no others are brought for a {@code local} table, which crosses no link itself.
   */
  private List<PassedFilters.Keys> keysOf(int atom, long rows, boolean local) {
    Predicate<Stage> wanted =
        keys ->
            (keys.isReplicated() || !local)
                && keys.rows() <= rows / (keys.isReplicated() ? 2 : LEAST_RATIO);
    List<PassedFilters.Keys> filters = new ArrayList<>();
    inherited.get(atom).stream().filter(keys -> wanted.test(keys.source())).forEach(filters::add);
    spec.keyColumns(atom)
        .forEach(
            (variable, column) -> {
              Integer source = smallestWith(variable, wanted);
              if (source != null) {
                filters.add(
                    new PassedFilters.Keys(
                        column,
                        requireNonNull(read.get(source)),
                        requireNonNull(spec.keyColumns(source).get(variable)),
                        false));
              }
            });
    return filters;
  }

  /** The rows of some scans that pass the table's own filter and the runtime filters. */
  private List<Branch> filtered(Table table, List<Branch> scans, List<PassedFilters.Keys> keys) {
    return stager.filters().filtered(scans, table.calc, keys, atoms.get(table.atom));
  }

  /**
   * The smallest atom so far that has a variable, and a row in every result, if it passes a test.
   */
  private @Nullable Integer smallestWith(int variable, Predicate<Stage> wanted) {
    Variable shared = spec.variables().get(variable);
    boolean integers =
        shared.fields().stream()
            .map(field -> spec.field(field).getType())
            .allMatch(type -> SqlTypeUtil.isExactNumeric(type) || SqlTypeUtil.isDatetime(type));
    return shared.matchesNull() || !integers
        ? null
        : read.entrySet().stream()
            .filter(
                atom ->
                    spec.atoms().get(atom.getKey()).isRequired()
                        && spec.keyColumns(atom.getKey()).containsKey(variable)
                        && wanted.test(atom.getValue()))
            .min(Comparator.comparingLong(atom -> atom.getValue().rows()))
            .map(Map.Entry::getKey)
            .orElse(null);
  }
}
