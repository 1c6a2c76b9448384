package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.operator.set.Fixpoint;
import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.operator.sort.SortOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.ForeignRows;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.RecursiveUnion;
import io.hyperrect.engine.plan.TiledJoin;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Walks a plan, and cuts it into fragments. Operators are stacked on their input's machines until
 * one needs rows from elsewhere. Then what is below runs, and the exchange is laid out from what it
 * gave. A node with several readers is computed once, and kept until the last has its rows.
 */
final class Stager {
  private final Invocation query;
  private final WorkerPolicy policy;
  private final Scheduler scheduler;
  private final Exchanges exchanges;
  private final Journal journal;
  private final PassedFilters filters;
  private final PlanNode root;
  private final Map<PlanNode, Integer> readers = new HashMap<>();
  private final Map<PlanNode, Stage> kept = new HashMap<>();

  /** In a step of a recursion: the parts that are the same in every step, and the step's table. */
  private final Map<PlanNode, Stage> invariants;

  private final Map<Operation, Pieces> workTables;

  Stager(Invocation query, WorkerPolicy policy, Scheduler scheduler, Journal journal) {
    this(query, policy, scheduler, journal, query.plan(), Map.of(), Map.of());
  }

  private Stager(
      Invocation query,
      WorkerPolicy policy,
      Scheduler scheduler,
      Journal journal,
      PlanNode root,
      Map<PlanNode, Stage> invariants,
      Map<Operation, Pieces> workTables) {
    this.query = query;
    this.policy = policy;
    this.scheduler = scheduler;
    this.journal = journal;
    this.root = root;
    this.invariants = invariants;
    this.workTables = workTables;
    exchanges = new Exchanges(scheduler, policy, journal);
    filters = new PassedFilters(node -> !isKept(node) && readersLeft(node) == 1, scheduler);
    countReaders(root);
  }

  /** The root's rows, at the coordinator. */
  BatchStream stream() {
    return stream(place(root, false));
  }

  /** Some rows, at the coordinator. */
  BatchStream stream(Placed rows) {
    return scheduler.stream(exchanges.gather(rows));
  }

  /**
   * A node's rows, for one of its readers.
   *
   * @param spread whether they will be shared out, and so are best read by the workers
   */
  Placed place(PlanNode node, boolean spread) {
    if (!isKept(node) && (readers.getOrDefault(node, 0) <= 1 || isUnshared(node))) {
      skip(node);
      return build(node, spread);
    }
    return inPlace(stages(List.of(node)).get(0));
  }

  /** A stage's rows, each on the machine that has it. It releases the stage. */
  Placed inPlace(Stage stage) {
    Placed rows = exchanges.inPlace(stage);
    scheduler.release(stage);
    return rows;
  }

  /** Some nodes' rows, computed, each for one of its readers. The caller releases them. */
  List<Stage> stages(List<PlanNode> nodes) {
    Map<PlanNode, Placed> pending = new LinkedHashMap<>();
    for (PlanNode node : nodes) {
      if (isKept(node) || pending.containsKey(node)) {
        continue;
      }
      Placed rows = build(node, true);
      // One that a later node may read has to be there by then.
      if (readers.getOrDefault(node, 0) > Collections.frequency(nodes, node) && !isUnshared(node)) {
        kept.put(node, scheduler.complete(List.of(rows), unused -> true).get(0));
      } else {
        pending.put(node, rows);
      }
    }
    List<PlanNode> order = List.copyOf(pending.keySet());
    List<Stage> computed =
        scheduler.complete(
            List.copyOf(pending.values()),
            index -> Collections.frequency(nodes, order.get(index)) > 1);
    for (int index = 0; index < order.size(); index++) {
      Stage earlier = kept.put(order.get(index), computed.get(index));
      if (earlier != null) {
        scheduler.release(earlier);
      }
    }
    List<Stage> stages =
        nodes.stream()
            .map(node -> requireNonNull(invariants.getOrDefault(node, kept.get(node))).retain())
            .toList();
    nodes.forEach(this::skip);
    return stages;
  }

  /** Says that one of a node's readers does without it. */
  void skip(PlanNode node) {
    Stage last = readers.merge(node, -1, Integer::sum) <= 0 ? kept.remove(node) : null;
    if (last != null) {
      scheduler.release(last);
    }
  }

  PassedFilters filters() {
    return filters;
  }

  /** Whether a node has been computed. */
  boolean isKept(PlanNode node) {
    return kept.containsKey(node) || invariants.containsKey(node);
  }

  /** How many readers have yet to ask for a node. */
  int readersLeft(PlanNode node) {
    return readers.getOrDefault(node, 0);
  }

  /** A table's rows: at the coordinator, or dealt to the workers that have its files. */
  Placed scan(PlanNode node, boolean spread) {
    if (spread
        && ((ScanOperator) node.operation()).table() instanceof WorkerTable table
        && policy.allows(node.rowType())) {
      Stage parts = table.scan(node, scheduler);
      if (parts != null) {
        return inPlace(parts);
      }
    }
    String path = spread ? policy.sharedPath(node) : null;
    List<Branch> dealt =
        path == null ? List.of() : SplitDealer.deal(node, path, scheduler.roster());
    return dealt.isEmpty()
        ? Placed.of(new Branch(Roster.COORDINATOR, node, List.of()))
        : new Placed(dealt, false);
  }

  private Placed build(PlanNode node, boolean spread) {
    Operation operation = node.operation();
    if (operation instanceof ScanOperator) {
      return scan(node, spread);
    } else if (operation instanceof TiledJoin) {
      return new JoinStager(node, this, policy, scheduler, journal).place();
    } else if (operation instanceof Exchange exchange) {
      return exchanges
          .place(
              List.of(node),
              List.of(
                  place(node.inputs().get(0), spread || exchange.kind() != Exchange.Kind.GATHER)))
          .get(0);
    } else if (operation instanceof ForeignRows foreign) {
      return streaming(node, context -> query.foreignRows().apply(foreign.index(), node.rowType()));
    } else if (operation instanceof RecursiveUnion.WorkTable) {
      return streaming(
          node, context -> requireNonNull(workTables.get(operation)).retain().stream());
    } else if (operation instanceof RecursiveUnion union) {
      return recursion(node, union, spread);
    } else if (operation instanceof UnionOperator) {
      return union(node, spread);
    } else if (node.inputs().isEmpty()) {
      return Placed.of(new Branch(Roster.COORDINATOR, node, List.of()));
    }
    return operator(
        node,
        node.inputs().size() == 1
            ? List.of(filters.apply(node, 0, place(node.inputs().get(0), spread)))
            : together(node.inputs()));
  }

  /** An operator on each machine of its inputs, which lie alike. */
  private Placed operator(PlanNode node, List<Placed> given) {
    boolean stays =
        policy.allows(node)
            || given.stream().noneMatch(input -> input.hasBranchOn(scheduler.roster()::isWorker));
    List<Placed> inputs =
        stays
            ? given
            : given.stream()
                .map(input -> new Placed(List.of(exchanges.gather(input)), input.ordered()))
                .toList();
    List<Branch> branches = new ArrayList<>();
    for (Branch first : inputs.get(0).branches()) {
      int part = branches.size();
      branches.add(
          Branch.of(
              first.machine(),
              node.id(),
              node.operation(),
              node.rowType(),
              inputs.stream().map(input -> input.branches().get(part)).toList()));
    }
    boolean sorts =
        branches.size() == 1
            && node.operation() instanceof SortOperator sort
            && !sort.collation().getKeys().isEmpty();
    return new Placed(branches, sorts || inputs.get(0).ordered());
  }

  /** The inputs of one operator: hashed alike if all ask for that, and otherwise in one place. */
  private List<Placed> together(List<PlanNode> inputs) {
    if (inputs.stream()
        .allMatch(
            input ->
                input.operation() instanceof Exchange exchange
                    && exchange.kind() == Exchange.Kind.HASH)) {
      return exchanges.place(
          inputs, inputs.stream().map(input -> place(input.inputs().get(0), true)).toList());
    }
    return inputs.stream().map(input -> Placed.of(exchanges.gather(place(input, false)))).toList();
  }

  private Placed union(PlanNode node, boolean spread) {
    Map<Integer, List<Branch>> byMachine = new TreeMap<>();
    for (int input = 0; input < node.inputs().size(); input++) {
      Placed rows = filters.apply(node, input, place(node.inputs().get(input), spread));
      for (Branch branch :
          policy.allows(node) || !rows.hasBranchOn(scheduler.roster()::isWorker)
              ? rows.branches()
              : List.of(exchanges.gather(rows))) {
        byMachine.computeIfAbsent(branch.machine(), unused -> new ArrayList<>()).add(branch);
      }
    }
    return new Placed(
        byMachine.entrySet().stream()
            .map(
                own ->
                    Branch.of(
                        own.getKey(), node.id(), node.operation(), node.rowType(), own.getValue()))
            .toList(),
        false);
  }

  /**
   * Each step runs as a query of its own would. The coordinator keeps the rows so far, and gives
   * them as they are asked for, unless they can all stay on the workers.
   */
  private Placed recursion(PlanNode node, RecursiveUnion union, boolean spread) {
    List<PlanNode> fixed = invariantsOf(node);
    Map<PlanNode, Stage> stages = new HashMap<>();
    Iterator<Stage> computed = stages(fixed).iterator();
    fixed.forEach(each -> stages.put(each, computed.next()));
    if (spread && WorkerRecursion.suits(node, query.plan(), stages.values(), policy, scheduler)) {
      PlanNode body = node.inputs().get(1);
      return new WorkerRecursion(node, scheduler)
          .place(
              place(node.inputs().get(0), true),
              table -> {
                Map<PlanNode, Stage> known = new HashMap<>(stages);
                body.all().stream()
                    .filter(each -> each.operation().equals(union.table()))
                    .forEach(each -> known.put(each, table));
                return new Stager(query, policy, scheduler, journal, body, known, Map.of())
                    .place(body, true);
              });
    }
    Branch seed = exchanges.gather(place(node.inputs().get(0), false));
    Function<Pieces, BatchStream> step =
        table ->
            new Stager(
                    query,
                    policy,
                    scheduler,
                    journal,
                    node.inputs().get(1),
                    stages,
                    Map.of(union.table(), table))
                .stream();
    return streaming(
        node, context -> new Fixpoint(scheduler.stream(seed), step, union.all(), context));
  }

  /** The largest parts of a recursion's step that do not read its table. */
  private static List<PlanNode> invariantsOf(PlanNode recursion) {
    Operation table = ((RecursiveUnion) recursion.operation()).table();
    PlanNode step = recursion.inputs().get(1);
    Set<PlanNode> varying = new HashSet<>();
    Set<PlanNode> fixed = new LinkedHashSet<>(List.of(step));
    for (PlanNode node : step.all()) {
      if (node.operation().equals(table) || node.inputs().stream().anyMatch(varying::contains)) {
        varying.add(node);
        node.inputs()
            .forEach(
                input ->
                    fixed.add(
                        input.operation() instanceof Exchange ? input.inputs().get(0) : input));
      }
    }
    fixed.removeAll(varying);
    return List.copyOf(fixed);
  }

  private static Placed streaming(PlanNode node, Function<OperatorContext, BatchStream> source) {
    return Placed.of(Branch.streaming(node.id(), node.operation().name(), node.rowType(), source));
  }

  /** A table costs nothing to read again, and each reader lays out its own exchange. */
  private static boolean isUnshared(PlanNode node) {
    return node.operation() instanceof ScanOperator || node.operation() instanceof Exchange;
  }

  private void countReaders(PlanNode node) {
    if ((readers.merge(node, 1, Integer::sum) > 1 && !isUnshared(node))
        || invariants.containsKey(node)) {
      return;
    } else if (node.operation() instanceof RecursiveUnion) {
      countReaders(node.inputs().get(0));
      invariantsOf(node).forEach(this::countReaders);
    } else {
      node.inputs().forEach(this::countReaders);
    }
  }
}
