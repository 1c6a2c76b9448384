package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.PlannedRound;
import io.hyperrect.remote.grid.WorkerLostException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * A join in several rounds. Each round but the last leaves its result on the workers that made it,
 * and they send it straight to the boxes of a later one.
 *
 * <p>If a worker is lost, all rounds are done again on the others. Making only its part anew would
 * not do: that gives the rows in another order, and a row's position decides its boxes.
 *
 * <p>One thread reads it, and any may close it.
 */
final class SeveralRounds implements BatchStream {
  private final RemoteRun run;
  private final List<PlannedRound> rounds;
  private final Roster roster;
  private final ReturnedRows returned;
  private final List<Pieces> held;

  /** What ends the current attempt's rounds and their streams. */
  private final List<Runnable> closers = new ArrayList<>();

  private @Nullable BatchStream rows;
  private boolean closed;

  /** The roster has only workers. */
  SeveralRounds(RemoteRun run, List<PlannedRound> rounds, Roster roster) {
    this.run = run;
    this.rounds = rounds;
    this.roster = roster;
    // An aggregate gives its first row only once the workers have ended.
    boolean lists = Util.last(rounds).spec().aggregation() == null;
    returned = new ReturnedRows(new Allowance(run.context().options().memory().budget(), lists));
    held = run.held().values().stream().map(Pieces::retain).toList();
  }

  @Override
  public @Nullable Batch next() {
    while (true) {
      try {
        rows = rows == null ? attempt() : rows;
        Batch batch = rows.next();
        if (batch == null) {
          returned.checkComplete();
          return null;
        }
        return returned.pass(batch);
      } catch (WorkerLostException loss) {
        rows = null;
        endAttempt();
        roster.lose(loss);
        returned.restart(loss);
      }
    }
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      endAttempt();
      held.forEach(Pieces::close);
    }
  }

  /** Runs all rounds but the last, and starts that. */
  private BatchStream attempt() {
    // All rounds must have the same workers, or one's kept rows would be left out.
    Roster workers = roster.withoutLost();
    int atomCount = held.size() + SharedTable.atomsOf(run.shared()).size();
    Map<Integer, RemoteRound> results = new HashMap<>();
    for (int place = 0; place < rounds.size() - 1; place++) {
      RemoteRound round = run.round(rounds.get(place), workers, results, true);
      Batch unusedEnd = start(round).next();
      // Their rows are freed already, but their spill files only with their sessions.
      rounds.get(place).inputs().stream()
          .map(results::remove)
          .filter(Objects::nonNull)
          .forEach(RemoteRound::close);
      results.put(atomCount + place, round);
    }
    return start(run.round(Util.last(rounds), workers, results, false));
  }

  private BatchStream start(RemoteRound round) {
    closeLater(round::close);
    BatchStream stream = round.start();
    closeLater(stream::close);
    return stream;
  }

  private synchronized void closeLater(Runnable closer) {
    if (closed) {
      closer.run();
      throw new HyperrectException(ErrorCode.CANCELLED, "The join was stopped");
    }
    closers.add(closer);
  }

  private synchronized void endAttempt() {
    closers.forEach(Runnable::run);
    closers.clear();
  }
}
