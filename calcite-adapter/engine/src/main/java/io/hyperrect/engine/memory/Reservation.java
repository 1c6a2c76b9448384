package io.hyperrect.engine.memory;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Budget.Charge;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;

/**
 * One holder's part of a budget: some bytes, and some batches. A large column that several holders
 * have is paid for once. Any thread may call any method; once closed, it takes nothing more.
 */
public final class Reservation implements AutoCloseable {
  private final Budget budget;
  private final Meter meter;
  private final List<Charge> charges = new ArrayList<>();
  private long ownBytes;
  private volatile long bytes;
  private boolean closed;

  public Reservation(Budget budget) {
    this(budget, new Meter());
  }

  Reservation(Budget budget, Meter meter) {
    this.budget = budget;
    this.meter = meter;
  }

  /** All that it holds, whether or not others hold some of it too. */
  public long bytes() {
    return bytes;
  }

  /**
   * Asks for an operator's working memory. The budget grants a holder its {@linkplain
   * Budget#guaranteed guarantee} whatever others have, and never more than half of all. Between the
   * two, it revokes the memory of rows that are only being kept before it refuses. After a refusal
   * the holder spills, or works in smaller parts.
   */
  public boolean request(long more) {
    if (bytes + more <= budget.guaranteed()) {
      overdraw(more);
      return true;
    } else if (bytes + more > budget.limit() / 2) {
      return false;
    }
    budget.reclaim(more, List.of());
    return tryGrow(more);
  }

  /**
   * Takes memory for what cannot spill, beyond the budget if need be. It fails only where the heap
   * itself would be in danger.
   */
  public void insist(long more, String what) {
    if (bytes + more > Math.max(budget.limit(), Budget.standard().limit()) / 2) {
      throw new HyperrectException(
          ErrorCode.OUT_OF_MEMORY,
          what + " does not fit in memory, and cannot spill. Give Java a larger heap");
    }
    budget.reclaim(more, List.of());
    overdraw(more);
  }

  /** Takes more bytes if they are available. */
  public boolean tryGrow(long more) {
    synchronized (budget) {
      if (budget.faults().refusesReservation() || more > budget.available()) {
        return false;
      }
      overdraw(more);
      return true;
    }
  }

  /** Takes more bytes whether or not they are available, for work that cannot be made smaller. */
  public void overdraw(long more) {
    synchronized (budget) {
      if (!closed) {
        budget.take(more);
        ownBytes += more;
        meter.hold(more);
        bytes += more;
      }
    }
  }

  /**
   * Takes as much as is available within the bounds, and the lower one in any case, for a join that
   * starts now. But if less than it wants is available and it is worth waiting for another join, it
   * takes nothing and returns false; {@code retry} then runs later.
   */
  public boolean startJoin(long least, long wanted, long most, Runnable retry) {
    synchronized (budget) {
      if (budget.available() < wanted && budget.awaitJoin(wanted, retry)) {
        return false;
      }
      long free = budget.faults().refusesReservation() ? 0 : budget.available();
      overdraw(Math.max(least, Math.min(most, free)));
      resumeJoin();
      return true;
    }
  }

  /** Like {@link #tryGrow}, for a join that starts now. */
  public boolean tryStartJoin(long more) {
    synchronized (budget) {
      boolean granted = tryGrow(more);
      if (granted) {
        resumeJoin();
      }
      return granted;
    }
  }

  /** Says that the join waits for its reader, so that nobody may wait for the join. */
  public void pauseJoin() {
    budget.stopJoin(this);
  }

  public void resumeJoin() {
    synchronized (budget) {
      if (!closed) {
        budget.startJoin(this);
      }
    }
  }

  /** Pays for a batch, if so many bytes stay available or others have paid for it already. */
  boolean tryHold(Charge charge, long headroom) {
    synchronized (budget) {
      long price = budget.price(charge);
      if (budget.faults().refusesReservation()
          || (price > 0 && price + headroom > budget.available())) {
        return false;
      }
      hold(charge);
      return true;
    }
  }

  /** Pays for a batch that is in memory and has to stay there. */
  public void hold(Batch batch) {
    hold(Charge.of(batch));
  }

  void hold(Charge charge) {
    synchronized (budget) {
      if (!closed) {
        budget.take(charge);
        charges.add(charge);
        meter.hold(charge.bytes());
        bytes += charge.bytes();
      }
    }
  }

  /** Gives everything back, and stays open. */
  public void clear() {
    synchronized (budget) {
      charges.forEach(budget::giveBack);
      charges.clear();
      budget.take(-ownBytes);
      meter.hold(-bytes);
      ownBytes = 0;
      bytes = 0;
    }
  }

  @Override
  public void close() {
    synchronized (budget) {
      closed = true;
      clear();
    }
    budget.stopJoin(this);
  }
}
