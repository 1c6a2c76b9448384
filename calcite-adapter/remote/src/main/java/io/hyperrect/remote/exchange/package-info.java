/**
 * Internal. What the coordinator and the workers say to each other, and the machine that is reached
 * so. Uses the grid.
 */
@NullMarked
package io.hyperrect.remote.exchange;

import org.jspecify.annotations.NullMarked;
