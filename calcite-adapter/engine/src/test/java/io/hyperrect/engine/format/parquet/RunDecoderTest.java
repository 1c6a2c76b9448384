package io.hyperrect.engine.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Random;
import org.apache.parquet.bytes.HeapByteBufferAllocator;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridEncoder;
import org.junit.jupiter.api.Test;

class RunDecoderTest {
  @Test
  void itReadsWhatTheLibraryWroteAtEveryWidthInAnySteps() throws IOException {
    Random random = new Random(5);
    for (int width = 0; width <= Integer.SIZE; width++) {
      int[] values = new int[3000];
      byte[] bytes;
      try (RunLengthBitPackingHybridEncoder encoder =
          new RunLengthBitPackingHybridEncoder(width, 64, 1 << 20, new HeapByteBufferAllocator())) {
        for (int at = 0; at < values.length; ) {
          int value = (int) (random.nextLong() & ((1L << width) - 1));
          for (int run = random.nextInt(40) == 0 ? random.nextInt(200) : 1;
              run > 0 && at < values.length;
              run--) {
            values[at++] = value;
            encoder.writeInt(value);
          }
        }
        bytes = Codecs.bytesOf(encoder.toBytes());
      }
      RunDecoder decoder = new RunDecoder(bytes, 0, bytes.length, width);
      int[] read = new int[values.length];
      for (int at = 0; at < read.length; ) {
        int to = Math.min(read.length, at + random.nextInt(50));
        decoder.read(read, at, to);
        at = to;
      }
      assertThat(read).as("width %d", width).isEqualTo(values);
    }
  }

  @Test
  void runsThatEndTooSoonAreAnError() {
    RunDecoder decoder = new RunDecoder(new byte[] {4, 1, 4, 1}, 0, 2, 1);
    assertThatThrownBy(() -> decoder.read(new int[3], 0, 3)).hasMessageContaining("ends before");
  }
}
