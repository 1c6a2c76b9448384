/**
 * Internal. Cuts a box that does not fit in memory into sub-boxes that do. It is the tiling again,
 * with one machine that takes the boxes in turn. Groups and sorts that do not fit are divided
 * likewise. Uses memory and keys, and knows of the local join only how much memory it needs.
 */
@NullMarked
package io.hyperrect.engine.outofcore;

import org.jspecify.annotations.NullMarked;
