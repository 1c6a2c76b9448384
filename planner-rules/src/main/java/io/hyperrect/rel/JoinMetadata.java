package io.hyperrect.rel;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.ChainedRelMetadataProvider;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.metadata.Metadata;
import org.apache.calcite.rel.metadata.MetadataDef;
import org.apache.calcite.rel.metadata.MetadataHandler;
import org.apache.calcite.rel.metadata.ReflectiveRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelColumnOrigin;
import org.apache.calcite.rel.metadata.RelMdSize;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexTableInputRef;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link HeteroHyperRectangleJoin} tells Calcite besides its row count and its cost, which
 * need no provider. The nested classes are public only so that Calcite's generated code can call
 * them.
 */
public final class JoinMetadata {
  private static final RelMetadataProvider HANDLERS =
      ChainedRelMetadataProvider.of(
          List.of(
              source(new DistinctRowCount(), BuiltInMetadata.DistinctRowCount.Handler.class),
              source(new PopulationSize(), BuiltInMetadata.PopulationSize.Handler.class),
              source(new UniqueKeys(), BuiltInMetadata.UniqueKeys.Handler.class),
              source(new ColumnUniqueness(), BuiltInMetadata.ColumnUniqueness.Handler.class),
              source(new MaxRowCount(), BuiltInMetadata.MaxRowCount.Handler.class),
              source(new MinRowCount(), BuiltInMetadata.MinRowCount.Handler.class),
              source(new Size(), BuiltInMetadata.Size.Handler.class),
              source(new ColumnOrigins(), BuiltInMetadata.ColumnOrigin.Handler.class),
              source(new TableReferences(), BuiltInMetadata.TableReferences.Handler.class)));

  /** Calcite's default metadata, and the node's. */
  public static final RelMetadataProvider DEFAULT = addTo(DefaultRelMetadataProvider.INSTANCE);

  private JoinMetadata() {}

  /** A host's own metadata, and the node's. */
  public static RelMetadataProvider addTo(RelMetadataProvider provider) {
    return ChainedRelMetadataProvider.of(List.of(HANDLERS, provider));
  }

  private static <M extends Metadata> RelMetadataProvider source(
      MetadataHandler<M> handler, Class<? extends MetadataHandler<M>> type) {
    return ReflectiveRelMetadataProvider.reflectiveSource(handler, type);
  }

  /** How many of the result's first columns are projects; the others are aggregates. */
  private static int projectedColumns(JoinSpec spec) {
    Aggregation aggregation = spec.aggregation();
    return aggregation == null ? spec.projects().size() : aggregation.groupCount();
  }

  private static boolean isSingleRow(JoinSpec spec) {
    return spec.aggregation() != null && projectedColumns(spec) == 0;
  }

  private static double distinctRows(
      HeteroHyperRectangleJoin node, RelMetadataQuery metadata, ImmutableBitSet columns) {
    double rows = metadata.getRowCount(node);
    if (columns.length() > projectedColumns(node.spec())) {
      return rows;
    }
    List<RexNode> values = columns.asList().stream().map(node.spec().projects()::get).toList();
    return Math.min(rows, new JoinEstimate(node, metadata).combinations(values));
  }

  /** Internal. */
  public static final class DistinctRowCount
      implements MetadataHandler<BuiltInMetadata.DistinctRowCount> {
    @Override
    public MetadataDef<BuiltInMetadata.DistinctRowCount> getDef() {
      return BuiltInMetadata.DistinctRowCount.DEF;
    }

    public Double getDistinctRowCount(
        HeteroHyperRectangleJoin node,
        RelMetadataQuery metadata,
        ImmutableBitSet columns,
        @Nullable RexNode predicate) {
      double passing = metadata.getRowCount(node) * RelMdUtil.guessSelectivity(predicate);
      return Math.max(1, Math.min(passing, distinctRows(node, metadata, columns)));
    }
  }

  /** Internal. */
  public static final class PopulationSize
      implements MetadataHandler<BuiltInMetadata.PopulationSize> {
    @Override
    public MetadataDef<BuiltInMetadata.PopulationSize> getDef() {
      return BuiltInMetadata.PopulationSize.DEF;
    }

    public Double getPopulationSize(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata, ImmutableBitSet columns) {
      return distinctRows(node, metadata, columns);
    }
  }

  /** Internal. */
  public static final class UniqueKeys implements MetadataHandler<BuiltInMetadata.UniqueKeys> {
    @Override
    public MetadataDef<BuiltInMetadata.UniqueKeys> getDef() {
      return BuiltInMetadata.UniqueKeys.DEF;
    }

    public @Nullable Set<ImmutableBitSet> getUniqueKeys(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata, boolean ignoreNulls) {
      Aggregation aggregation = node.spec().aggregation();
      return aggregation == null ? null : Set.of(ImmutableBitSet.range(aggregation.groupCount()));
    }
  }

  /** Internal. */
  public static final class ColumnUniqueness
      implements MetadataHandler<BuiltInMetadata.ColumnUniqueness> {
    @Override
    public MetadataDef<BuiltInMetadata.ColumnUniqueness> getDef() {
      return BuiltInMetadata.ColumnUniqueness.DEF;
    }

    public @Nullable Boolean areColumnsUnique(
        HeteroHyperRectangleJoin node,
        RelMetadataQuery metadata,
        ImmutableBitSet columns,
        boolean ignoreNulls) {
      Aggregation aggregation = node.spec().aggregation();
      boolean unique =
          aggregation != null && columns.contains(ImmutableBitSet.range(aggregation.groupCount()));
      return unique ? Boolean.TRUE : null;
    }
  }

  /** Internal. */
  public static final class MaxRowCount implements MetadataHandler<BuiltInMetadata.MaxRowCount> {
    @Override
    public MetadataDef<BuiltInMetadata.MaxRowCount> getDef() {
      return BuiltInMetadata.MaxRowCount.DEF;
    }

    public Double getMaxRowCount(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
      if (isSingleRow(node.spec())) {
        return 1.0;
      }
      double product = 1;
      for (int atom = 0; atom < node.spec().atoms().size(); atom++) {
        Double known = metadata.getMaxRowCount(node.getInput(atom));
        double rows = known == null ? Double.POSITIVE_INFINITY : known;
        double factor =
            switch (node.spec().atoms().get(atom).kind()) {
              case INNER -> rows;
              case LEFT -> Math.max(1, rows);
              case SEMI, ANTI -> 1;
            };
        if (factor == 0) {
          return 0.0;
        }
        product *= factor;
      }
      return product;
    }
  }

  /** Internal. */
  public static final class MinRowCount implements MetadataHandler<BuiltInMetadata.MinRowCount> {
    @Override
    public MetadataDef<BuiltInMetadata.MinRowCount> getDef() {
      return BuiltInMetadata.MinRowCount.DEF;
    }

    public Double getMinRowCount(HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
      return isSingleRow(node.spec()) ? 1.0 : 0.0;
    }
  }

  /** Internal. */
  public static final class Size implements MetadataHandler<BuiltInMetadata.Size> {
    private static final RelMdSize BY_TYPE = new RelMdSize() {};

    @Override
    public MetadataDef<BuiltInMetadata.Size> getDef() {
      return BuiltInMetadata.Size.DEF;
    }

    public @Nullable Double averageRowSize(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
      return BY_TYPE.averageRowSize(node, metadata);
    }

    public List<@Nullable Double> averageColumnSizes(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
      JoinSpec spec = node.spec();
      List<@Nullable Double> sizes = new ArrayList<>();
      for (RelDataTypeField column : spec.rowType().getFieldList()) {
        if (column.getIndex() < projectedColumns(spec)
            && spec.projects().get(column.getIndex()) instanceof RexInputRef field) {
          RelNode atom = node.getInput(spec.atomOf(field.getIndex()));
          sizes.add(
              metadata.getAverageColumnSizesNotNull(atom).get(spec.columnOf(field.getIndex())));
        } else {
          sizes.add(BY_TYPE.averageTypeValueSize(column.getType()));
        }
      }
      return sizes;
    }
  }

  /** Internal. */
  public static final class ColumnOrigins implements MetadataHandler<BuiltInMetadata.ColumnOrigin> {
    @Override
    public MetadataDef<BuiltInMetadata.ColumnOrigin> getDef() {
      return BuiltInMetadata.ColumnOrigin.DEF;
    }

    public @Nullable Set<RelColumnOrigin> getColumnOrigins(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata, int column) {
      return metadata.getColumnOrigins(node.expand(), column);
    }
  }

  /** Internal. */
  public static final class TableReferences
      implements MetadataHandler<BuiltInMetadata.TableReferences> {
    @Override
    public MetadataDef<BuiltInMetadata.TableReferences> getDef() {
      return BuiltInMetadata.TableReferences.DEF;
    }

    public @Nullable Set<RexTableInputRef.RelTableRef> getTableReferences(
        HeteroHyperRectangleJoin node, RelMetadataQuery metadata) {
      return metadata.getTableReferences(node.expand());
    }
  }
}
