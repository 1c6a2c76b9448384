/** Internal. Unions, differences and recursion. Uses the plan and the aggregate operators. */
@NullMarked
package io.hyperrect.engine.operator.set;

import org.jspecify.annotations.NullMarked;
