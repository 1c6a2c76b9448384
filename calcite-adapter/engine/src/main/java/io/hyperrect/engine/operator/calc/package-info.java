/** Internal. Filters and projections. Uses the plan, the expressions and the memory. */
@NullMarked
package io.hyperrect.engine.operator.calc;

import org.jspecify.annotations.NullMarked;
