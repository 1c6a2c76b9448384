package io.hyperrect.engine.schedule.cost;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.model.CostFunction;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class PacesTest {
  @Test
  void onlyTheLateWorkerIsCorrectedIfTheOthersWereBrief() {
    List<Paces.Lap> laps = List.of(lap(3000), lap(40), lap(10));
    Paces.observe(laps);
    assertThat(laps).extracting(lap -> Paces.of(lap.worker())).containsExactly(0.25, 1.0, 1.0);
  }

  @Test
  void longSharesAreCorrectedInProportion() {
    List<Paces.Lap> laps = List.of(lap(8000), lap(4000), lap(2000));
    Paces.observe(laps);
    assertThat(laps).extracting(lap -> Paces.of(lap.worker())).containsExactly(0.25, 0.5, 1.0);
  }

  private static Paces.Lap lap(long millis) {
    String id = UUID.randomUUID().toString();
    return new Paces.Lap(
        new MachineProfile(id, id, CostFunction.linear(1), 0, 0, 0, 1, 1, List.of(), List.of()),
        1,
        TimeUnit.MILLISECONDS.toNanos(millis));
  }
}
