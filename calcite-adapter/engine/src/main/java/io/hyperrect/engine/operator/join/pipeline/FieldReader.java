package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.data.column.Column;

/** Turns what a slot holds, codes or row numbers, into a field's values. */
@FunctionalInterface
public interface FieldReader {
  Column read(int[] slot, int count);
}
