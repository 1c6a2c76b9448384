/**
 * Internal. The coordinator's side: who the workers are, whether a join is worth sending, and a
 * round that survives their loss. Uses the grid, the plan and the exchange.
 */
@NullMarked
package io.hyperrect.remote.coordinator;

import org.jspecify.annotations.NullMarked;
