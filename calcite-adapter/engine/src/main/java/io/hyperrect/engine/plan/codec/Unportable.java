package io.hyperrect.engine.plan.codec;

/** A part of a plan has no form in which a worker would get exactly the same. */
final class Unportable extends RuntimeException {
  Unportable(Object part) {
    super(String.valueOf(part), null, false, false);
  }
}
