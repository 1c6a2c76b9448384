/**
 * Internal. The steps that extend and filter vectors of partial results, and the workers that run
 * them. Uses tries, expressions and aggregates.
 */
@NullMarked
package io.hyperrect.engine.operator.join.pipeline;

import org.jspecify.annotations.NullMarked;
