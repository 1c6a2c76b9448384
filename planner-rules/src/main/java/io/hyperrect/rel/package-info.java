/**
 * Public API: the join node, the rules that make and unmake it, and its cost. Uses the model; no
 * threads, files or sockets.
 */
@NullMarked
package io.hyperrect.rel;

import org.jspecify.annotations.NullMarked;
