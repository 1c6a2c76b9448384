/**
 * Internal. Cuts a box that does not fit in memory into sub-boxes that do. It is the tiling again,
 * with one machine that takes the boxes in turn. Uses memory and keys, and knows of the local join
 * only how much memory it needs.
 */
@NullMarked
package io.hyperrect.engine.operator.join.spill;

import org.jspecify.annotations.NullMarked;
