/**
 * Internal. Writes a machine's part of a COPY. Uses the plan, and leaves the formats to the driver.
 */
@NullMarked
package io.hyperrect.engine.operator.write;

import org.jspecify.annotations.NullMarked;
