package io.hyperrect.engine.schedule;

import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.TableDescriptor;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.operator.scan.SplitScanOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.util.Util;

/** Deals a table's splits to the workers that have a data root. */
final class SplitDealer {
  /** A worker reads no larger table whole, nor one above this part of its memory. */
  private static final long MOST_LOCAL_BYTES = 16 << 20;

  private static final int TABLES_IN_MEMORY = 16;

  /** The same where its link brings bytes faster than it joins them. */
  private static final long MOST_LOCAL_BYTES_ON_FAST_LINK = 1 << 20;

  private SplitDealer() {}

  /** A branch for each worker that gets some, or none if no worker can. */
  static List<Branch> deal(PlanNode node, String path, Roster roster) {
    List<Integer> workers =
        roster.members(Roster.Crew.WORKERS).stream().filter(each -> hasRoot(each, roster)).toList();
    return hands(splitsOf(node), workers, roster).entrySet().stream()
        .map(
            hand ->
                branch(node, path, hand.getKey(), hand.getValue()).withDivision(Division.BY_SPLITS))
        .toList();
  }

  /** For each worker a branch that reads all splits, or none if one lacks the files or the room. */
  static List<Branch> toEach(PlanNode node, String path, Roster roster) {
    List<Integer> workers = roster.members(Roster.Crew.WORKERS);
    List<Split> splits = splitsOf(node);
    return !splits.isEmpty()
            && workers.stream().allMatch(roster::isWorker)
            && isSmall(node, workers.stream().map(roster::profile).toList())
        ? workers.stream().map(worker -> branch(node, path, worker, splits)).toList()
        : List.of();
  }

  /** Whether each of these workers could read the whole of a scan of files. */
  static boolean isSmall(PlanNode node, List<MachineProfile> workers) {
    double bytes = bytesOf(node);
    return workers.stream()
        .allMatch(each -> !each.dataRoots().isEmpty() && bytes <= mostBytes(each));
  }

  /**
   * The splits of each worker that gets some. They are dealt by weight: a row that a worker reads
   * for its own box crosses no link, and the strong have the large boxes.
   */
  static Map<Integer, List<Split>> hands(List<Split> splits, List<Integer> workers, Roster roster) {
    double[] weights = workers.stream().mapToDouble(roster::weight).toArray();
    double[] rows = new double[weights.length];
    Map<Integer, List<Split>> hands = new TreeMap<>();
    for (Split split : workers.isEmpty() ? List.<Split>of() : splits) {
      int next =
          Collections.min(
              Util.range(rows.length),
              Comparator.comparingDouble(
                  each -> (rows[each] + (double) split.rowCount()) / weights[each]));
      hands.computeIfAbsent(workers.get(next), unused -> new ArrayList<>()).add(split);
      rows[next] += (double) split.rowCount();
    }
    return hands;
  }

  /** The splits of a scan of files that may have a row for it. */
  static List<Split> splitsOf(PlanNode node) {
    ScanOperator scan = (ScanOperator) node.operation();
    return ((FileData) scan.table()).splits(scan.bounds());
  }

  /** About how much memory the rows of those splits take. */
  static double bytesOf(PlanNode node) {
    ScanOperator scan = (ScanOperator) node.operation();
    FileData data = (FileData) scan.table();
    double rows = splitsOf(node).stream().mapToDouble(Split::rowCount).sum();
    return Math.max(
        rows,
        rows * (double) data.memoryBytes(scan.columns()) / (double) Math.max(1, data.rowCount()));
  }

  private static double mostBytes(MachineProfile worker) {
    return (double)
        Math.min(
            worker.linkRate() > worker.joinSpeed()
                ? MOST_LOCAL_BYTES_ON_FAST_LINK
                : MOST_LOCAL_BYTES,
            worker.memory() / TABLES_IN_MEMORY);
  }

  private static boolean hasRoot(int machine, Roster roster) {
    return roster.isWorker(machine) && !roster.profile(machine).dataRoots().isEmpty();
  }

  private static Branch branch(PlanNode node, String path, int worker, List<Split> splits) {
    ScanOperator scan = (ScanOperator) node.operation();
    TableDescriptor table = ((FileData) scan.table()).descriptor();
    return Branch.of(
        worker,
        node.id(),
        new SplitScanOperator(table, path, splits, scan.columns()),
        node.rowType(),
        List.of());
  }
}
