package io.hyperrect.remote.exchange;

import io.hyperrect.remote.grid.Endpoint;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Workers that were lost. Not every later query should wait a whole time-out for them. */
public final class Suspects {
  private static final Set<Endpoint> ENDPOINTS = ConcurrentHashMap.newKeySet();

  private Suspects() {}

  public static void add(Endpoint worker) {
    ENDPOINTS.add(worker);
  }

  public static boolean contain(Endpoint worker) {
    return ENDPOINTS.contains(worker);
  }

  public static void clear(Endpoint worker) {
    ENDPOINTS.remove(worker);
  }
}
