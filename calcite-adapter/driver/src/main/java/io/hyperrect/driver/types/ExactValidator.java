package io.hyperrect.driver.types;

import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.prepare.CalciteCatalogReader;
import org.apache.calcite.prepare.CalciteSqlValidator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.jspecify.annotations.Nullable;

/** Calcite's validator, with our functions and implicit casts. */
public final class ExactValidator extends CalciteSqlValidator {
  /** Takes the catalog, the functions and the dialect of the standard validator. */
  public ExactValidator(SqlValidator standard) {
    super(
        new Functions(standard.getOperatorTable()),
        (CalciteCatalogReader) standard.getCatalogReader(),
        (JavaTypeFactory) standard.getTypeFactory(),
        standard.config().withTypeCoercionFactory(ExactCoercion::new));
  }

  /**
   * Gives a literal such as {@code DATE '2024-01-31'} its type now. Calcite does so in a copy of
   * the expression, and then cannot find an IN list that it has seen in the original GROUP BY.
   */
  @Override
  @SuppressWarnings("NullAway") // Calcite returns null only for null.
  protected SqlNode performUnconditionalRewrites(@Nullable SqlNode node, boolean underFrom) {
    return node instanceof SqlUnknownLiteral literal
        ? resolveLiteral(literal)
        : super.performUnconditionalRewrites(node, underFrom);
  }

  /** This is the first clause after FROM. */
  @Override
  protected void validateWhereClause(SqlSelect select) {
    CommonColumns.resolve(select, this);
    super.validateWhereClause(select);
  }

  /** A parameter that is compared with a VARCHAR(3) must not be cut to three characters. */
  @Override
  protected void inferUnknownTypes(RelDataType inferred, SqlValidatorScope scope, SqlNode node) {
    boolean text =
        node instanceof SqlDynamicParam && inferred.getSqlTypeName() == SqlTypeName.VARCHAR;
    super.inferUnknownTypes(
        text ? typeFactory.createSqlType(SqlTypeName.VARCHAR) : inferred, scope, node);
  }
}
