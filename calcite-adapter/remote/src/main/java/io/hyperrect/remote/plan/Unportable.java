package io.hyperrect.remote.plan;

/** A part of a plan has no form in which a worker would get exactly the same. */
final class Unportable extends RuntimeException {
  Unportable(Object part) {
    super(String.valueOf(part), null, false, false);
  }
}
