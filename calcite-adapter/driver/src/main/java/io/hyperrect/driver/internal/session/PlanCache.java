package io.hyperrect.driver.internal.session;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import io.hyperrect.driver.internal.run.Aliases;
import io.hyperrect.driver.internal.run.StatementRun;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A session's recent plans by their text, for as long as all that they rest on stays the same. */
final class PlanCache {
  private static final int MOST_CHARACTERS = 1 << 18;

  /** What a plan counts for besides its text, so that short ones are limited in number too. */
  private static final int PLAN_CHARACTERS = 1 << 10;

  private final Cache<String, Kept> plans =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .softValues()
          .maximumWeight(MOST_CHARACTERS)
          .weigher((String sql, Kept kept) -> PLAN_CHARACTERS + sql.length())
          .build();

  private record Kept(Plan plan, List<String> schema, Aliases aliases) {}

  /** The plan of a text under a default schema, whose names the run then has. */
  @Nullable Plan find(String sql, List<String> schema, StatementRun run) {
    Kept kept = plans.getIfPresent(sql);
    if (kept == null) {
      return null;
    } else if (!kept.schema.equals(schema) || !kept.plan.isCurrent().getAsBoolean()) {
      plans.invalidate(sql);
      return null;
    }
    run.inherit(kept.aliases);
    return kept.plan;
  }

  void add(String sql, List<String> schema, StatementRun run, Plan plan) {
    plans.put(sql, new Kept(plan, schema, run.aliases()));
  }

  void clear() {
    plans.invalidateAll();
  }
}
