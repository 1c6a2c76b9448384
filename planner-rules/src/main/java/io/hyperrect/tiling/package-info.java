/**
 * Boxes, the strategies that cut the cube into one for each machine, and the routing of rows to
 * them. Uses the load model only; it knows nothing of Calcite, threads or files.
 */
@NullMarked
package io.hyperrect.tiling;

import org.jspecify.annotations.NullMarked;
