package io.hyperrect.engine.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class StallMeterTest {
  private final AtomicLong millis = new AtomicLong();
  private final StallMeter meter = new StallMeter(() -> millis.get() * 1_000_000);

  @Test
  void repeatedStallsLowerThePaceUntilTheyEnd() {
    stallAndRun(900, 100);
    assertThat(meter.pace()).isEqualTo(1);
    stallAndRun(900, 100);
    assertThat(meter.pace()).isCloseTo(0.1, within(0.01));
    stallAndRun(0, 5000);
    assertThat(meter.pace()).isEqualTo(1);
  }

  @Test
  void aStallIsSeenBeforeTheMetersThreadWakes() {
    millis.addAndGet(30_000);
    assertThat(meter.takeLongest()).hasSeconds(30);
    assertThat(meter.takeLongest()).isZero();
  }

  private void stallAndRun(long stalled, long running) {
    millis.addAndGet(stalled);
    meter.tick();
    for (long left = running; left > 0; left -= 20) {
      millis.addAndGet(20);
      meter.tick();
    }
  }
}
