/**
 * Internal. The coordinator's side: who the workers are, and how fast. Uses the grid and the
 * exchange.
 */
@NullMarked
package io.hyperrect.remote.coordinator;

import org.jspecify.annotations.NullMarked;
