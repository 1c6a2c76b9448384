/**
 * Internal. What a machine can be asked, and the machine that does it in this process. Uses the
 * plan and the exchanges, and knows no operator.
 */
@NullMarked
package io.hyperrect.engine.machine;

import org.jspecify.annotations.NullMarked;
