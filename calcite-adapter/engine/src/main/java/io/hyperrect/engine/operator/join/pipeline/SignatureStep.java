package io.hyperrect.engine.operator.join.pipeline;

/**
 * Drops the results whose two lists share no code, as far as the lists' {@linkplain
 * Level#signatures signatures} show. Meeting two short lists is all cache misses and mispredicted
 * branches, and this has one miss and no branch.
 */
public final class SignatureStep extends Step {
  /** The signatures of a level's lists, and the slot that says which list a result has. */
  public record Signatures(long[] byParent, int parentSlot) {}

  private final Signatures first;
  private final Signatures second;

  public SignatureStep(Wiring wiring, Signatures first, Signatures second) {
    super(wiring);
    this.first = first;
    this.second = second;
  }

  @Override
  void advance() {
    int[] firstParents = input.slots[first.parentSlot];
    int[] secondParents = input.slots[second.parentSlot];
    long[] firstBits = first.byParent;
    long[] secondBits = second.byParent;
    // Apart from the dropping, so that the reads do not wait for each other.
    for (int row = position; row < end; row++) {
      long shared = firstBits[firstParents[row]] & secondBits[secondParents[row]];
      nodes[row] = (int) ((shared | -shared) >>> 63);
    }
    int count = 0;
    for (int row = position; row < end; row++) {
      parents[count] = row;
      count += nodes[row];
    }
    position = end;
    emitKept(count);
  }
}
