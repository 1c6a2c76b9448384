package io.hyperrect.cluster;

/** What may happen to a cluster in mid-query. */
enum Fault {
  KILL,
  FREEZE,
  SLOW,
  STOP,
  ADD
}
