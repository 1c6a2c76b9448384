package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.type.JsonTextType;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * What the values of a nested column hold, gathered from a schema or from the values themselves.
 * The outcome does not depend on their order. One thread at a time may use it.
 */
public final class JsonShape {
  /** An object with more different keys is a map, whose values have one shape. */
  private static final int MOST_MEMBERS = 256;

  /** What lies deeper has no known shape. */
  private static final int MOST_LEVELS = 16;

  private final int level;
  private final Set<ColumnType> scalars = new HashSet<>();
  private @Nullable Map<String, JsonShape> members;
  private @Nullable JsonShape mapped;
  private @Nullable JsonShape elements;
  private boolean unknown;

  public JsonShape() {
    this(0);
  }

  private JsonShape(int level) {
    this.level = level;
    this.unknown = level >= MOST_LEVELS;
  }

  public void addScalar(ColumnType type) {
    scalars.add(type);
  }

  /** Says that a value may be any JSON. */
  public void addUnknown() {
    unknown = true;
  }

  /** Says that a value is an object, and returns the shape of a member. */
  public JsonShape member(String name) {
    if (level >= MOST_LEVELS) {
      return this;
    } else if (mapped != null) {
      return mapped;
    }
    members = members == null ? new TreeMap<>() : members;
    JsonShape member = members.computeIfAbsent(name, unused -> new JsonShape(level + 1));
    return members.size() > MOST_MEMBERS ? mapped() : member;
  }

  /** Says that a value is a map, and returns the shape of its values. */
  public JsonShape mapped() {
    if (mapped == null) {
      mapped = level >= MOST_LEVELS ? this : new JsonShape(level + 1);
      if (members != null) {
        members.values().forEach(mapped::addAll);
        members = null;
      }
    }
    return mapped;
  }

  /** Says that a value is a list, and returns the shape of its elements. */
  public JsonShape elements() {
    if (elements == null) {
      elements = level >= MOST_LEVELS ? this : new JsonShape(level + 1);
    }
    return elements;
  }

  public void addAll(JsonShape other) {
    unknown |= other.unknown;
    scalars.addAll(other.scalars);
    if (level >= MOST_LEVELS) {
      return;
    }
    if (other.mapped != null) {
      mapped().addAll(other.mapped);
    }
    if (other.members != null) {
      other.members.forEach((name, shape) -> member(name).addAll(shape));
    }
    if (other.elements != null) {
      elements().addAll(other.elements);
    }
  }

  /** The {@link JsonTextType#content}: ANY where values are of several kinds, or none was seen. */
  public RelDataType toRelDataType(RelDataTypeFactory types) {
    long kinds = Stream.of(members, mapped, elements).filter(Objects::nonNull).count();
    RelDataType type = types.createSqlType(SqlTypeName.ANY);
    if (unknown || kinds + Math.min(1, scalars.size()) != 1) {
      return type;
    } else if (members != null) {
      RelDataTypeFactory.Builder row = types.builder();
      members.forEach((name, shape) -> row.add(name, shape.toRelDataType(types)));
      return row.build();
    } else if (mapped != null) {
      return types.createMapType(
          types.createSqlType(SqlTypeName.VARCHAR), mapped.toRelDataType(types));
    } else if (elements != null) {
      return types.createArrayType(elements.toRelDataType(types), -1);
    }
    return commonScalar().map(scalar -> scalar.toRelDataType(types)).orElse(type);
  }

  private Optional<ColumnType> commonScalar() {
    Optional<ColumnType> common = scalars.stream().findAny();
    for (ColumnType scalar : scalars) {
      common = common.flatMap(scalar::commonType);
    }
    boolean numbers = scalars.stream().allMatch(s -> SqlTypeName.NUMERIC_TYPES.contains(s.name()));
    return common.isEmpty() && numbers ? Optional.of(ColumnType.of(SqlTypeName.DOUBLE)) : common;
  }
}
