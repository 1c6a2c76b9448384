/**
 * Internal. What the coordinator and the workers say to each other, and how either sends rows to
 * the tasks that need them. Uses the grid and the plan.
 */
@NullMarked
package io.hyperrect.remote.exchange;

import org.jspecify.annotations.NullMarked;
