package io.hyperrect.engine.expression;

import com.google.common.cache.CacheBuilder;
import io.hyperrect.engine.function.scalar.CodeCorrections;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.FieldDeclaration;
import org.apache.calcite.linq4j.tree.MemberDeclaration;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.linq4j.tree.Shuttle;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;
import org.apache.calcite.sql.validate.SqlConformance;
import org.codehaus.commons.compiler.CompileException;
import org.codehaus.janino.ClassBodyEvaluator;
import org.jspecify.annotations.Nullable;

/**
 * Compiles expressions to Java classes as Calcite does, and keeps the classes for as long as the
 * plan that owns this object, so that a prepared statement compiles each once.
 */
public final class GeneratedCode {
  private static final int KEPT_CLASSES = 500;

  /** By their source. Compiling takes longer than many queries do, and the JVM has warmed these. */
  private static final Map<String, RowFunction.Factory> LOADED =
      CacheBuilder.newBuilder()
          .maximumSize(KEPT_CLASSES)
          .<String, RowFunction.Factory>build()
          .asMap();

  private final RexBuilder rexBuilder;
  private final JavaTypeFactory typeFactory;
  private final JavaTypeFactory javaTypes;
  private final SqlConformance conformance;
  private final Map<List<Object>, RowFunction.Factory> compiled = new HashMap<>();

  public GeneratedCode(
      RexBuilder rexBuilder, JavaTypeFactory typeFactory, SqlConformance conformance) {
    this.rexBuilder = rexBuilder;
    this.typeFactory = typeFactory;
    this.javaTypes = new RowsAsArrays(typeFactory);
    this.conformance = conformance;
  }

  public JavaTypeFactory typeFactory() {
    return typeFactory;
  }

  public SqlConformance conformance() {
    return conformance;
  }

  RexBuilder rexBuilder() {
    return rexBuilder;
  }

  /** The code for an expression over a row of the given types. */
  synchronized RowFunction.Factory compile(RexNode expression, List<RelDataType> inputs) {
    return compiled.computeIfAbsent(
        List.of(expression, expression.getType(), inputs),
        unused -> LOADED.computeIfAbsent(generate(expression, inputs), GeneratedCode::load));
  }

  private String generate(RexNode expression, List<RelDataType> inputs) {
    RelDataType inputType = rowType(inputs);
    RexProgramBuilder program = new RexProgramBuilder(inputType, rexBuilder);
    program.addProject(
        expression.accept(new RowCasts()).accept(new CodeCorrections(rexBuilder)), null);
    ParameterExpression row = Expressions.parameter(Modifier.FINAL, Object[].class, "row");
    BlockBuilder body = new BlockBuilder();
    Expression value =
        RexToLixTranslator.translateProjects(
                program.getProgram(),
                javaTypes,
                conformance,
                body,
                null,
                arrayRow(rowType(List.of(expression.getType()))),
                DataContext.ROOT,
                new RexToLixTranslator.InputGetterImpl(row, arrayRow(inputType)),
                null)
            .get(0);
    body.add(Expressions.return_(null, Expressions.box(value)));
    MemberDeclaration apply =
        Expressions.methodDecl(
            Modifier.PUBLIC, Object.class, "apply", List.of(row), body.toBlock());
    BlockBuilder create = new BlockBuilder();
    create.add(
        Expressions.return_(null, Expressions.new_(RowFunction.class, List.of(), List.of(apply))));
    return Expressions.toString(
        Expressions.methodDecl(
            Modifier.PUBLIC,
            RowFunction.class,
            "create",
            List.of(DataContext.ROOT),
            create.toBlock().accept(new InstanceFields())));
  }

  private RelDataType rowType(List<RelDataType> types) {
    return typeFactory.createStructType(
        types, IntStream.range(0, types.size()).mapToObj(i -> "f" + i).toList());
  }

  private PhysType arrayRow(RelDataType rowType) {
    return PhysTypeImpl.of(javaTypes, rowType, JavaRowFormat.ARRAY, false);
  }

  private static RowFunction.Factory load(String source) {
    ClassBodyEvaluator compiler = new ClassBodyEvaluator();
    compiler.setImplementedInterfaces(new Class<?>[] {RowFunction.Factory.class});
    compiler.setParentClassLoader(GeneratedCode.class.getClassLoader());
    try {
      compiler.cook(source);
      return (RowFunction.Factory) compiler.getClazz().getConstructor().newInstance();
    } catch (CompileException | ReflectiveOperationException e) {
      throw new HyperrectException(
          ErrorCode.INTERNAL_ERROR, "Cannot compile an expression: " + e.getMessage(), e);
    }
  }

  /** Calcite would name a class for each type of row, which its code neither declares nor makes. */
  private static final class RowsAsArrays extends JavaTypeFactoryImpl {
    private final JavaTypeFactory others;

    RowsAsArrays(JavaTypeFactory others) {
      super(others.getTypeSystem());
      this.others = others;
    }

    @Override
    public Type getJavaClass(RelDataType type) {
      Type javaClass = others.getJavaClass(type);
      return javaClass instanceof SyntheticRecordType ? Object[].class : javaClass;
    }
  }

  /**
   * Calcite hoists helpers such as date formatters into static fields, and some of them are not
   * safe for two threads. This gives each instance its own.
   */
  private static final class InstanceFields extends Shuttle {
    @Override
    public MemberDeclaration visit(FieldDeclaration field, @Nullable Expression initializer) {
      return Expressions.fieldDecl(field.modifier & ~Modifier.STATIC, field.parameter, initializer);
    }
  }
}
