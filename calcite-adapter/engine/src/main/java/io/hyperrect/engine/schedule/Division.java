package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.exchange.HashPartitioner;
import io.hyperrect.engine.exchange.Partitioner;
import io.hyperrect.engine.exchange.RefinedPartitioner;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * How the work of one branch can be shared out again, as that of a lost or a late machine is. A
 * scan is dealt by its splits. A box, or a partition of a hash exchange, is cut along one key: the
 * feeds that have the key are hashed on it, and the others are copied.
 *
 * @param keys by the place of a feed
 */
record Division(Map<Integer, Key> keys) {
  static final Division BY_SPLITS = new Division(Map.of());

  /** Some columns, and the forms in which they are compared. */
  record Key(List<Integer> columns, List<KeyForm> forms) {}

  static Division ofPartition(HashPartitioner partitioner) {
    return new Division(Map.of(0, new Key(partitioner.keys(), partitioner.forms())));
  }

  /**
   * Cuts the variable that most bytes have, or else the private dimension of a larger atom, which
   * any of its columns can stand for. Null if there is neither.
   */
  static @Nullable Division ofBox(JoinSpec spec, List<Double> atomBytes) {
    List<Division> ways = new ArrayList<>();
    for (int variable = 0; variable < spec.variables().size(); variable++) {
      Map<Integer, Key> keys = new HashMap<>();
      for (int atom = 0; atom < atomBytes.size(); atom++) {
        Integer column = spec.keyColumns(atom).get(variable);
        if (column != null) {
          keys.put(atom, new Key(List.of(column), List.of(KeyForm.of(spec, variable))));
        }
      }
      ways.add(new Division(keys));
    }
    for (int atom = 0; atom < atomBytes.size(); atom++) {
      Key row = plainColumns(spec.atoms().get(atom).rowType());
      if (spec.atoms().get(atom).isInner() && !row.columns.isEmpty()) {
        ways.add(new Division(Map.of(atom, row)));
      }
    }
    return ways.stream()
        .max(
            Comparator.comparingDouble(
                way -> way.keys.keySet().stream().mapToDouble(atomBytes::get).sum()))
        .orElse(null);
  }

  /** Branches on some machines, by their weights, that together give the rows of one. */
  List<Branch> divide(Branch branch, List<Integer> machines, Scheduler scheduler) {
    Roster roster = scheduler.roster();
    if (!branch.splits().isEmpty()) {
      Map<Integer, List<Split>> hands = SplitDealer.hands(branch.splits(), machines, roster);
      return spread(branch, List.copyOf(hands.keySet()), scheduler).stream()
          .map(part -> part.withSplits(requireNonNull(hands.get(part.machine()))))
          .toList();
    }
    return spread(branch, machines, scheduler);
  }

  /** The branch on each of some machines, with feeds of its own. */
  List<Branch> spread(Branch branch, List<Integer> machines, Scheduler scheduler) {
    int[] ends = scheduler.roster().ends(machines);
    // The rows have been hashed before, perhaps by an earlier division.
    long seed = scheduler.roster().options().seed() + 1 + scheduler.newNumber();
    List<Transfer> transfers = new ArrayList<>();
    for (Feed feed : branch.feeds()) {
      Key key = keys.get(transfers.size());
      Partitioner fine =
          key == null
              ? new BroadcastPartitioner(machines.size(), null)
              : new HashPartitioner(
                  key.columns, key.forms, seed, scheduler.environment().spread(), ends);
      transfers.add(
          new Transfer(
              feed.transfer().source(),
              new RefinedPartitioner(feed.transfer().partitioner(), feed.partition(), fine),
              machines.size()));
    }
    List<Branch> parts = new ArrayList<>();
    for (int machine : machines) {
      parts.add(
          branch.movedTo(
              machine,
              transfers.stream().map(each -> scheduler.feed(each, parts.size())).toList()));
    }
    return parts;
  }

  private static Key plainColumns(RelDataType rowType) {
    List<RelDataTypeField> fields =
        rowType.getFieldList().stream()
            .filter(
                field ->
                    SqlTypeUtil.isNumeric(field.getType())
                        || SqlTypeUtil.inCharFamily(field.getType()))
            .toList();
    return new Key(
        fields.stream().map(RelDataTypeField::getIndex).toList(),
        fields.stream().map(field -> KeyForm.of(List.of(field.getType()))).toList());
  }
}
