package io.hyperrect.driver.types;

import java.util.List;
import java.util.regex.Pattern;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.jdbc.JdbcToEnumerableConverter;
import org.apache.calcite.linq4j.tree.ConstantExpression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.Shuttle;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;

/**
 * Sends a database its query without naming our character set. Calcite writes {@code _UTF-8'a'} for
 * a Unicode literal, which no database reads. Dialects cannot be wrapped, and a model may bring any
 * of them, so the finished SQL is mended instead.
 */
public final class PlainTextJdbc extends JdbcToEnumerableConverter {
  private static final Pattern QUOTED_OR_CHARACTER_SET =
      Pattern.compile(
          "('[^']*+'|\"[^\"]*+\"|`[^`]*+`)|_UTF-8(?=')| CHARACTER SET \\W?UTF-8[]\"`]?");

  public PlainTextJdbc(RelTraitSet traits, RelNode input) {
    super(input.getCluster(), traits, input);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new PlainTextJdbc(traits, sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result code = super.implement(implementor, prefer);
    Shuttle mend =
        new Shuttle() {
          @Override
          public ConstantExpression visit(ConstantExpression constant) {
            return constant.value instanceof String sql
                ? Expressions.constant(QUOTED_OR_CHARACTER_SET.matcher(sql).replaceAll("$1"))
                : constant;
          }
        };
    return new Result(code.block.accept(mend), code.physType, code.format);
  }
}
