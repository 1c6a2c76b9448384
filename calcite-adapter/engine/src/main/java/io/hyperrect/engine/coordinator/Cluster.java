package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.rel.JoinRounds;
import java.util.Map;
import java.util.ServiceLoader;

/** Remote workers. Another module implements this, and is loaded only if a cluster is named. */
public interface Cluster {
  /** A source of the join's rows that uses the workers where it can, and where that pays. */
  Source place(JoinSource join, JoinRounds rounds, GeneratedCode code, EngineOptions options);

  /** Where the join would run and who would read its atoms, as terms of a plan. */
  Map<String, String> explain(
      JoinSource join, JoinRounds rounds, GeneratedCode code, EngineOptions options);

  /** The implementation on the class path. */
  static Cluster load() {
    return ServiceLoader.load(Cluster.class, Cluster.class.getClassLoader())
        .findFirst()
        .orElseThrow(
            () ->
                new HyperrectException(
                    ErrorCode.INVALID_SETTING,
                    "The setting 'cluster' needs io.hyperrect:hyperrect-remote on the class path"));
  }
}
