package io.hyperrect.engine.memory;

/** Rows that are in memory only because there was room. */
interface Reclaimable {
  /** About what {@link #reclaim} lets go of. It takes no lock. */
  long residentBytes();

  /** Lets go of the rows. The caller holds no other reclaimable's lock. */
  void reclaim();
}
