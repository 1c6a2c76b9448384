/** Internal. Turns lists into rows. Uses the plan and the columns. */
@NullMarked
package io.hyperrect.engine.operator.unnest;

import org.jspecify.annotations.NullMarked;
