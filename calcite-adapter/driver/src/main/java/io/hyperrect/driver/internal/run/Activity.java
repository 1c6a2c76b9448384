package io.hyperrect.driver.internal.run;

import io.hyperrect.engine.runtime.Cancellation;

/** The statement for which a file is read: it can stop the reading, and hears how that goes. */
public interface Activity extends Cancellation {
  /** Says in a few words what is being done, for a display of progress. */
  void describe(String step);

  /** Passes on something that the user should know, but that is no error. */
  void warn(String message);
}
