/**
 * The join node, the rules that make and unmake it, and its cost. Uses the model; no threads, files
 * or sockets.
 *
 * <p>Public API: the node and its logical form, {@code JoinSpec} with its parts, {@code
 * CollapseJoinsRule}, {@code ExpandJoinRule}, {@code JoinEstimate}, {@code JoinRounds} and {@code
 * JoinMetadata}. Every other type is internal.
 */
@NullMarked
package io.hyperrect.rel;

import org.jspecify.annotations.NullMarked;
