package io.hyperrect.engine.memory;

import java.io.IOException;

/** The places where a test can make a budget or a disk fail. */
public interface Faults {
  Faults NONE = new Faults() {};

  /** Asked before each reservation that may be refused. It may also throw. */
  default boolean refusesReservation() {
    return false;
  }

  /** Called before each write to a spill file. */
  default void beforeWrite() throws IOException {}
}
