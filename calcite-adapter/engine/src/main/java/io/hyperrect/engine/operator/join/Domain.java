package io.hyperrect.engine.operator.join;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.join.pipeline.FieldReader;

/**
 * The codes of one variable inside a box.
 *
 * @param decoder turns codes back into values, if {@link FieldUses} says that they can be
 */
record Domain(int size, FieldReader decoder) {
  /** The domain whose code {@code i} is this domain's {@code kept[i]}. */
  Domain restrict(int[] kept) {
    return new Domain(
        kept.length, (codes, count) -> decoder.read(new Selection(codes, count).pick(kept), count));
  }
}
