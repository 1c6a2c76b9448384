package io.hyperrect.driver.internal.database;

import io.hyperrect.engine.format.table.ColumnType;
import java.util.function.Function;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/**
 * A column of a database's table.
 *
 * @param type of the values, or of a list's elements
 * @param term makes the column's expression from its quoted and qualified name
 */
record DatabaseColumn(
    String name, ColumnType type, boolean isList, boolean isNullable, Function<String, Term> term) {
  DatabaseColumn withType(ColumnType newType, Function<String, Term> newTerm) {
    return new DatabaseColumn(name, newType, isList, isNullable, newTerm);
  }

  RelDataType toRelDataType(RelDataTypeFactory factory) {
    RelDataType value = type.toRelDataType(factory);
    return factory.createTypeWithNullability(
        isList
            ? factory.createArrayType(factory.createTypeWithNullability(value, true), -1)
            : value,
        isNullable);
  }
}
