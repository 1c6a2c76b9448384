package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.calc.JointFilterOperator;
import io.hyperrect.engine.operator.calc.PickOperator;
import io.hyperrect.engine.plan.PlanNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Reads a table once for several atoms, each with runtime filters of its own. In a labelled pattern
 * every edge is such an atom, and its ends' labels rule out nearly all of the table.
 */
final class JointReader {

  /**
   * An atom that reads the table.
   *
   * @param tests its runtime filters, on the columns of the table
   */
  record Reader(PlanNode atom, List<PassedFilters.Keys> tests) {}

  private final Scheduler scheduler;
  private final PlanNode scan;

  JointReader(Scheduler scheduler, PlanNode scan) {
    this.scheduler = scheduler;
    this.scan = scan;
  }

  /**
   * Each reader's rows, at the coordinator. The caller releases them. Equal readers share theirs.
   */
  List<Stage> read(List<Reader> readers) {
    Map<Reader, Stage> stages = new HashMap<>();
    for (List<Reader> some :
        Lists.partition(readers.stream().distinct().toList(), JointFilterOperator.MAX_READERS)) {
      Stage tagged = scheduler.complete(Placed.of(filter(some)));
      for (Reader reader : some) {
        Branch all = Branch.reading(Roster.COORDINATOR, scheduler.feed(Transfer.whole(tagged), 0));
        boolean plain = reader.atom.equals(scan);
        Placed rows =
            Placed.of(all)
                .then(Fragment.UNLISTED, new PickOperator(some.indexOf(reader)), scan.rowType());
        stages.put(
            reader,
            scheduler.complete(
                rows.then(
                    reader.atom.id(),
                    plain ? CalcOperator.identity(scan.rowType()) : reader.atom.operation(),
                    reader.atom.rowType())));
      }
      scheduler.release(tagged);
    }
    List<Stage> result =
        readers.stream().map(reader -> requireNonNull(stages.get(reader)).retain()).toList();
    stages.values().forEach(scheduler::release);
    return result;
  }

  private Branch filter(List<Reader> readers) {
    // Filters with the same keys share an input, whichever column they test.
    List<PassedFilters.Keys> keys =
        readers.stream()
            .flatMap(reader -> reader.tests.stream())
            .map(test -> test.at(0))
            .distinct()
            .toList();
    List<Branch> inputs = new ArrayList<>(List.of(new Branch(Roster.COORDINATOR, scan, List.of())));
    for (PassedFilters.Keys each : keys) {
      inputs.add(Branch.reading(Roster.COORDINATOR, scheduler.feed(each.broadcast(1), 0)));
    }
    List<List<JointFilterOperator.KeyTest>> tests =
        readers.stream()
            .map(
                reader ->
                    reader.tests.stream()
                        .map(
                            test ->
                                new JointFilterOperator.KeyTest(
                                    test.column(), 1 + keys.indexOf(test.at(0))))
                        .toList())
            .toList();
    RelDataType tagged =
        scheduler
            .environment()
            .expressions()
            .typeFactory()
            .builder()
            .addAll(scan.rowType().getFieldList())
            .add("$readers", SqlTypeName.INTEGER)
            .build();
    return Branch.of(
        Roster.COORDINATOR, Fragment.UNLISTED, new JointFilterOperator(tests), tagged, inputs);
  }
}
