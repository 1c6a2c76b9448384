package io.hyperrect.engine.plan.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.codec.ValueCodec;
import io.hyperrect.engine.expression.GeneratedCode;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.TreeMap;
import org.apache.calcite.DataContext;
import org.apache.calcite.DataContext.Variable;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.rel.type.RelDataTypeSystem;
import org.apache.calcite.rel.type.TimeFrames;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.jspecify.annotations.Nullable;

/**
 * All that an expression's value depends on besides its row: the types' rules, the parameters, and
 * the coordinator's clock, time zone and locale.
 */
public final class EvaluationContext implements DataContext {
  private static final List<Variable> VARIABLES =
      List.of(
          Variable.UTC_TIMESTAMP,
          Variable.CURRENT_TIMESTAMP,
          Variable.LOCAL_TIMESTAMP,
          Variable.SYS_TIMESTAMP,
          Variable.USER,
          Variable.SYSTEM_USER);

  private final JavaTypeFactory types;
  private final boolean extendedTrim;
  private final Map<String, Object> values;
  private final TimeZone zone;
  private final Locale locale;

  private EvaluationContext(
      JavaTypeFactory types,
      boolean extendedTrim,
      Map<String, Object> values,
      TimeZone zone,
      Locale locale) {
    this.types = types;
    this.extendedTrim = extendedTrim;
    this.values = values;
    this.zone = zone;
    this.locale = locale;
  }

  /** What these expressions would see in this run, or null if a parameter cannot be sent. */
  public static @Nullable EvaluationContext of(
      GeneratedCode code, DataContext context, List<RexNode> expressions) {
    Map<String, Object> values = new TreeMap<>();
    VARIABLES.forEach(variable -> values.computeIfAbsent(variable.camelName, context::get));
    new RexShuttle() {
      @Override
      public RexNode visitDynamicParam(RexDynamicParam parameter) {
        values.computeIfAbsent("?" + parameter.getIndex(), context::get);
        return parameter;
      }
    }.visitEach(expressions);
    if (!values.values().stream().allMatch(ValueCodec::canEncode)) {
      return null;
    }
    return new EvaluationContext(
        code.typeFactory(),
        code.conformance().allowExtendedTrim(),
        values,
        context.get(Variable.TIME_ZONE.camelName) instanceof TimeZone zone
            ? zone
            : TimeZone.getDefault(),
        context.get(Variable.LOCALE.camelName) instanceof Locale locale ? locale : Locale.ROOT);
  }

  /** A text that is equal for two factories if they have the same limits and rounding. */
  public static String signature(JavaTypeFactory types) {
    RelDataTypeSystem system = types.getTypeSystem();
    Hasher hasher = Hashing.murmur3_128().newHasher();
    hasher.putString(types.getDefaultCharset() + " " + system.roundingMode(), UTF_8);
    hasher.putInt(system.deriveTimeFrameSet(TimeFrames.CORE).equals(TimeFrames.CORE) ? 0 : 1);
    for (SqlTypeName name : SqlTypeName.values()) {
      hasher.putInt(system.getMaxPrecision(name)).putInt(system.getDefaultPrecision(name));
      hasher.putInt(system.getMaxScale(name)).putInt(system.getDefaultScale(name));
    }
    return hasher.hash().toString();
  }

  public void write(FrameWriter out) {
    out.putString(signature(types)).putBoolean(extendedTrim).putCount(values.size());
    values.forEach((name, value) -> ValueCodec.write(value, out.putString(name)));
    out.putString(zone.getID()).putString(locale.toLanguageTag());
  }

  public static EvaluationContext read(FrameReader in, Map<String, JavaTypeFactory> bySignature) {
    JavaTypeFactory types = bySignature.get(in.getString());
    if (types == null) {
      throw FrameReader.corrupt("it is for an unknown type system");
    }
    boolean extendedTrim = in.getBoolean();
    Map<String, Object> values = new HashMap<>();
    for (int left = in.getCount(); left > 0; left--) {
      values.computeIfAbsent(in.getString(), name -> ValueCodec.read(in));
    }
    TimeZone zone = TimeZone.getTimeZone(in.getString());
    return new EvaluationContext(
        types, extendedTrim, values, zone, Locale.forLanguageTag(in.getString()));
  }

  /** A compiler of expressions. Of a conformance, Calcite's asks only how TRIM works. */
  public GeneratedCode newCode() {
    return new GeneratedCode(
        new RexBuilder(types),
        types,
        extendedTrim ? SqlConformanceEnum.LENIENT : SqlConformanceEnum.DEFAULT);
  }

  @Override
  public @Nullable Object get(String name) {
    if (name.equals(Variable.TIME_ZONE.camelName)) {
      return zone;
    } else if (name.equals(Variable.LOCALE.camelName)) {
      return locale;
    }
    return name.equals(Variable.TIME_FRAME_SET.camelName) ? TimeFrames.CORE : values.get(name);
  }

  @Override
  public JavaTypeFactory getTypeFactory() {
    return types;
  }

  @Override
  public @Nullable SchemaPlus getRootSchema() {
    return null;
  }

  @Override
  public QueryProvider getQueryProvider() {
    throw new UnsupportedOperationException("A worker runs no sub-queries");
  }
}
