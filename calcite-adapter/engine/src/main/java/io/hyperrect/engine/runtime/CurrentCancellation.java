package io.hyperrect.engine.runtime;

/**
 * The cancellation of the query for which a thread evaluates rows, for functions that may take long
 * on one.
 */
public final class CurrentCancellation {
  private static final int CHECK_EVERY = 1 << 16;
  private static final ThreadLocal<Cancellation> CURRENT =
      ThreadLocal.withInitial(() -> Cancellation.NEVER);

  private CurrentCancellation() {}

  /** Does some work, in which {@link #check} asks this cancellation. */
  public static void during(Cancellation cancellation, Runnable work) {
    Cancellation outer = CURRENT.get();
    CURRENT.set(cancellation);
    try {
      work.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Checks at some of a loop's steps. */
  public static void check(int step) {
    if (step % CHECK_EVERY == CHECK_EVERY - 1) {
      CURRENT.get().check();
    }
  }

  /** The text for a regular expression, which can backtrack for ever and has no other way out. */
  public static CharSequence watching(String text) {
    return new CharSequence() {
      private int reads;

      @Override
      public int length() {
        return text.length();
      }

      @Override
      public char charAt(int index) {
        check(reads++ & Integer.MAX_VALUE);
        return text.charAt(index);
      }

      @Override
      public CharSequence subSequence(int start, int end) {
        return text.substring(start, end);
      }

      @Override
      public String toString() {
        return text;
      }
    };
  }
}
