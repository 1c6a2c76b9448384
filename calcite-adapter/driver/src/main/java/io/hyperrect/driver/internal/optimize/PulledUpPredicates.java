package io.hyperrect.driver.internal.optimize;

import java.util.List;
import org.apache.calcite.plan.RelOptPredicateList;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.core.Intersect;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.ChainedRelMetadataProvider;
import org.apache.calcite.rel.metadata.CyclicMetadataException;
import org.apache.calcite.rel.metadata.MetadataDef;
import org.apache.calcite.rel.metadata.MetadataHandler;
import org.apache.calcite.rel.metadata.ReflectiveRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataQuery;

/** What is known to hold for an operator's rows, where Calcite's own inference can fail. */
public final class PulledUpPredicates implements MetadataHandler<BuiltInMetadata.Predicates> {
  private PulledUpPredicates() {}

  static RelMetadataProvider addTo(RelMetadataProvider provider) {
    return ChainedRelMetadataProvider.of(
        List.of(
            ReflectiveRelMetadataProvider.reflectiveSource(
                new PulledUpPredicates(), BuiltInMetadata.Predicates.Handler.class),
            provider));
  }

  @Override
  public MetadataDef<BuiltInMetadata.Predicates> getDef() {
    return BuiltInMetadata.Predicates.DEF;
  }

  /** Volcano may have found a plan equal to one of its own inputs. */
  public RelOptPredicateList getPredicates(RelSubset subset, RelMetadataQuery metadata) {
    try {
      return metadata.getPulledUpPredicates(subset.stripped());
    } catch (CyclicMetadataException cycle) {
      return RelOptPredicateList.EMPTY;
    }
  }

  /** Calcite would compile the inputs' predicates as if they had the types of the result. */
  public RelOptPredicateList getPredicates(Intersect intersect, RelMetadataQuery metadata) {
    return metadata.getPulledUpPredicates(intersect.getInput(0));
  }
}
