/**
 * Internal. Runs a plan: cuts it into fragments at its exchanges, lays those out from the true
 * sizes, and does again what a lost machine took with it. Uses the machines and the operators.
 */
@NullMarked
package io.hyperrect.engine.schedule;

import org.jspecify.annotations.NullMarked;
