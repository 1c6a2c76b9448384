/** Internal. ORDER BY, top-n and LIMIT. Uses the plan, the columns and the memory. */
@NullMarked
package io.hyperrect.engine.operator.sort;

import org.jspecify.annotations.NullMarked;
