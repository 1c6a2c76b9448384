/**
 * Internal. What workers can bear, and how long a join would take with and without them. Uses the
 * load model.
 */
@NullMarked
package io.hyperrect.engine.schedule.cost;

import org.jspecify.annotations.NullMarked;
