package io.hyperrect.driver.internal.calcitefix;

import static com.google.common.base.Preconditions.checkState;

import java.util.List;
import java.util.regex.Pattern;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.jdbc.JdbcToEnumerableConverter;
import org.apache.calcite.linq4j.tree.BlockStatement;
import org.apache.calcite.linq4j.tree.ConstantExpression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.Shuttle;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;

/**
 * Sends a query of Calcite's JDBC adapter without naming our character set. Calcite writes {@code
 * _UTF-8'a'} for a Unicode literal, which no database reads. Dialects cannot be wrapped, and a host
 * may bring any of them, so the finished SQL is mended instead.
 */
final class PlainTextJdbc extends JdbcToEnumerableConverter {
  private static final Pattern QUOTED_OR_CHARACTER_SET =
      Pattern.compile(
          "('[^']*+'|\"[^\"]*+\"|`[^`]*+`)|_UTF-8(?=')| CHARACTER SET \\W?UTF-8[]\"`]?");

  PlainTextJdbc(RelTraitSet traits, RelNode input) {
    super(input.getCluster(), traits, input);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new PlainTextJdbc(traits, sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result code = super.implement(implementor, prefer);
    boolean[] found = {false};
    Shuttle mend =
        new Shuttle() {
          @Override
          public ConstantExpression visit(ConstantExpression constant) {
            found[0] |= constant.value instanceof String;
            return constant.value instanceof String sql
                ? Expressions.constant(QUOTED_OR_CHARACTER_SET.matcher(sql).replaceAll("$1"))
                : constant;
          }
        };
    BlockStatement mended = code.block.accept(mend);
    checkState(found[0], "Calcite's code for a JDBC query no longer has its SQL");
    return new Result(mended, code.physType, code.format);
  }
}
