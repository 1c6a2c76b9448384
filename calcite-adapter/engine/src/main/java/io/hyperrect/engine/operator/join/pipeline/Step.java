package io.hyperrect.engine.operator.join.pipeline;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.runtime.Counts;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One stage of a pipeline, which belongs to one worker. It reads a frame and produces any number of
 * frames. Each call does a bounded amount of work and the next resumes there, so a worker can stop,
 * pause or give away work between any two calls.
 */
public abstract class Step {
  /** About how many list entries a call may visit. */
  static final int WORK_LIMIT = 1 << 18;

  final int[] parents = new int[Frame.CAPACITY];
  final int[] nodes = new int[Frame.CAPACITY];
  final Frame output;
  final long[] outputWeights = new long[Frame.CAPACITY];

  /** The input, of which the results from {@link #position} up to {@link #end} are still to do. */
  Frame input;

  int position;
  int end;

  private final int[] carried;
  private final int[][] carriedValues;
  private final Wiring.Fetch[] fetches;
  private final long @Nullable [] nodeWeights;

  Step(Wiring wiring) {
    carried = Ints.toArray(wiring.carried());
    fetches = wiring.fetches().toArray(Wiring.Fetch[]::new);
    nodeWeights = wiring.weights();
    output = new Frame(wiring.slotCount());
    input = output;
    carriedValues = new int[carried.length][Frame.CAPACITY];
    for (int i = 0; i < carried.length; i++) {
      output.slots[carried[i]] = carriedValues[i];
    }
    for (Wiring.Fetch fetch : fetches) {
      output.slots[fetch.slot()] = fetch.values() == null ? nodes : new int[Frame.CAPACITY];
    }
  }

  /** Fills {@link #output}, perhaps with nothing. Called only while {@link #hasWork}. */
  abstract void advance();

  boolean hasWork() {
    return position < end;
  }

  /** Says that no more input will come for now, so that whatever is held back becomes work. */
  void flush() {}

  void accept(Frame frame) {
    input = frame;
    position = 0;
    end = frame.size;
  }

  /** Gives away the second half of the remaining input, if there is enough of it. */
  @Nullable Frame split() {
    if (end - position < 2) {
      return null;
    }
    int middle = (position + end + 1) >>> 1;
    Frame half = input.copy(middle, end);
    end = middle;
    return half;
  }

  /** Fills the output from the first {@code count} {@link #parents} and {@link #nodes}. */
  final void emit(int count) {
    for (int i = 0; i < carried.length; i++) {
      output.slots[carried[i]] = carriedValues[i];
      gather(input.slots[carried[i]], parents, count, carriedValues[i]);
    }
    emitNodes(count);
  }

  /** The same for a step that keeps or drops each result, and copies nothing if it kept all. */
  final void emitKept(int count) {
    if (count < input.size) {
      emit(count);
      return;
    }
    for (int slot : carried) {
      output.slots[slot] = input.slots[slot];
    }
    emitNodes(count);
  }

  private void emitNodes(int count) {
    output.size = count;
    for (Wiring.Fetch fetch : fetches) {
      int[] values = fetch.values();
      if (values != null) {
        gather(values, nodes, count, output.slots[fetch.slot()]);
      }
    }
    long[] inputWeights = input.weights;
    output.weights = inputWeights == null && nodeWeights == null ? null : outputWeights;
    if (inputWeights != null && nodeWeights != null) {
      for (int i = 0; i < count; i++) {
        outputWeights[i] = Counts.multiply(inputWeights[parents[i]], nodeWeights[nodes[i]]);
      }
    } else if (inputWeights != null) {
      gather(inputWeights, parents, count, outputWeights);
    } else if (nodeWeights != null) {
      gather(nodeWeights, nodes, count, outputWeights);
    }
  }

  /** Ends the output, from a place on, with one input result and each of some consecutive nodes. */
  final void emitRange(int parent, int firstNode, int count, int at) {
    output.size = at + count;
    for (int slot : carried) {
      Arrays.fill(output.slots[slot], at, at + count, input.slots[slot][parent]);
    }
    for (Wiring.Fetch fetch : fetches) {
      int[] values = fetch.values();
      if (values != null) {
        System.arraycopy(values, firstNode, output.slots[fetch.slot()], at, count);
      } else {
        for (int i = 0; i < count; i++) {
          nodes[at + i] = firstNode + i;
        }
      }
    }
    long[] inputWeights = input.weights;
    output.weights = inputWeights == null && nodeWeights == null ? null : outputWeights;
    long weight = inputWeights == null ? 1 : inputWeights[parent];
    if (nodeWeights != null) {
      for (int i = 0; i < count; i++) {
        outputWeights[at + i] = Counts.multiply(weight, nodeWeights[firstNode + i]);
      }
    } else if (inputWeights != null) {
      Arrays.fill(outputWeights, at, at + count, weight);
    }
  }

  /** Fills the output with some input results, each weighing {@code counts[row]} times as much. */
  final void emitCounts(long[] counts, int from, int to) {
    long[] weights = input.weights;
    output.weights = outputWeights;
    if (carried.length == 0 && weights == null) {
      // Nothing tells the results apart any more, so one can stand for all.
      long total = Counts.total(counts, from, to);
      outputWeights[0] = total;
      output.size = total > 0 ? 1 : 0;
      return;
    }
    int count = 0;
    for (int row = from; row < to; row++) {
      parents[count] = row;
      outputWeights[count] =
          weights == null ? counts[row] : Counts.multiply(weights[row], counts[row]);
      count += (int) (-counts[row] >>> 63);
    }
    output.size = count;
    for (int slot : carried) {
      gather(input.slots[slot], parents, count, output.slots[slot]);
    }
  }

  static void gather(int[] source, int[] indexes, int count, int[] target) {
    for (int i = 0; i < count; i++) {
      target[i] = source[indexes[i]];
    }
  }

  private static void gather(long[] source, int[] indexes, int count, long[] target) {
    for (int i = 0; i < count; i++) {
      target[i] = source[indexes[i]];
    }
  }
}
