package io.hyperrect.driver.internal.validate;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.driver.internal.calcitefix.DecimalScales;
import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.function.scalar.NestedAccess;
import java.lang.reflect.Type;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.calcite.jdbc.JavaRecordType;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeSystem;
import org.apache.calcite.sql.SqlCollation;
import org.apache.calcite.sql.type.BasicSqlType;
import org.apache.calcite.sql.type.SqlTypeMappingRule;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Makes types whose strings are Unicode, and whose common decimal type drops no fraction. */
public final class HyperrectTypeFactory extends JavaTypeFactoryImpl {
  private static final int MOST_KEPT = 4096;

  /** Calcite makes a type and its digest anew each time, only to find the one that it has. */
  private final Map<Object, RelDataType> basic = new ConcurrentHashMap<>();

  /** For a basic type, the one that differs in whether it can be NULL. */
  private final Map<RelDataType, RelDataType> twins = new ConcurrentHashMap<>();

  public HyperrectTypeFactory(RelDataTypeSystem typeSystem) {
    super(typeSystem);
  }

  @Override
  public RelDataType createSqlType(SqlTypeName name) {
    return kept(basic, name, () -> super.createSqlType(name));
  }

  @Override
  public RelDataType createSqlType(SqlTypeName name, int precision) {
    return kept(basic, Map.entry(name, precision), () -> super.createSqlType(name, precision));
  }

  @Override
  public RelDataType createTypeWithNullability(RelDataType type, boolean nullable) {
    return type.getClass() == BasicSqlType.class && type.isNullable() != nullable
        ? kept(twins, type, () -> super.createTypeWithNullability(type, nullable))
        : super.createTypeWithNullability(type, nullable);
  }

  /** Making one type may make another, which {@code computeIfAbsent} does not allow. */
  private static <K> RelDataType kept(
      Map<K, RelDataType> known, K key, Supplier<RelDataType> make) {
    RelDataType type = known.get(key);
    if (type == null) {
      type = make.get();
      if (known.size() < MOST_KEPT) {
        known.put(key, type);
      }
    }
    return type;
  }

  /** Calcite gives UUIDs the class Object, and then generates comparisons that do not compile. */
  @Override
  public Type getJavaClass(RelDataType type) {
    if (type instanceof IntervalType) {
      return Interval.class;
    }
    return type.getSqlTypeName() == SqlTypeName.UUID ? UUID.class : super.getJavaClass(type);
  }

  /** Calcite asks this of every column that is named, and would forget what JSON text holds. */
  @Override
  public RelDataType createTypeWithCharsetAndCollation(
      RelDataType type, Charset charset, SqlCollation collation) {
    return (type instanceof JsonTextType || type.getClass() == BasicSqlType.class)
            && charset.equals(type.getCharset())
            && collation.equals(type.getCollation())
        ? type
        : super.createTypeWithCharsetAndCollation(type, charset, collation);
  }

  @Override
  public Charset getDefaultCharset() {
    return UTF_8;
  }

  /**
   * Calcite compares no strings of different character sets, and the views of a model file bring
   * types that another factory made, in Latin-1.
   */
  @Override
  public RelDataType copyType(RelDataType type) {
    if (type instanceof JsonTextType json) {
      return JsonTextType.of(json.content(), type.isNullable(), this);
    } else if (type instanceof JavaRecordType) {
      return type;
    } else if (type.isStruct()) {
      Builder row = builder().kind(type.getStructKind());
      type.getFieldList().forEach(field -> row.add(field.getName(), copyType(field.getType())));
      return createTypeWithNullability(row.build(), type.isNullable());
    }
    RelDataType copy = super.copyType(type);
    SqlCollation collation = copy.getCollation();
    return SqlTypeUtil.inCharFamily(copy) && collation != null
        ? createTypeWithCharsetAndCollation(copy, UTF_8, collation)
        : copy;
  }

  @Override
  public @Nullable RelDataType leastRestrictive(
      List<RelDataType> given, SqlTypeMappingRule mappingRule) {
    List<RelDataType> types = NestedAccess.besideLists(given, this);
    if (types == null) {
      return null;
    }
    RelDataType time = TimeTypes.common(types, this);
    RelDataType common = time != null ? time : super.leastRestrictive(types, mappingRule);
    if (common != null
        && types.stream().anyMatch(JsonTextType.class::isInstance)
        && SqlTypeUtil.inCharFamily(common)) {
      return JsonTextType.of(commonContent(types), common.isNullable(), this);
    }
    return common == null ? null : DecimalScales.keep(this, common, types);
  }

  /** What JSON text holds, if it is that of any of these. Plain text takes the others' kind. */
  private RelDataType commonContent(List<RelDataType> types) {
    List<RelDataType> contents =
        types.stream()
            .filter(JsonTextType.class::isInstance)
            .map(type -> ((JsonTextType) type).content())
            .distinct()
            .toList();
    RelDataType text = createSqlType(SqlTypeName.VARCHAR);
    if (contents.size() == 1) {
      return contents.get(0);
    } else if (!contents.stream().allMatch(SqlTypeUtil::isArray)) {
      return text;
    }
    List<RelDataType> elements = contents.stream().map(RelDataType::getComponentType).toList();
    RelDataType number =
        elements.stream().allMatch(SqlTypeUtil::isNumeric) ? leastRestrictive(elements) : null;
    return createArrayType(number == null ? text : number, -1);
  }
}
