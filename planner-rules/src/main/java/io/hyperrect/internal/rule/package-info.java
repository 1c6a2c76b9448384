/**
 * Rewrites of logical plans that lead to the join node, or away from it. Uses the node and the
 * expression helpers.
 */
@NullMarked
package io.hyperrect.internal.rule;

import org.jspecify.annotations.NullMarked;
