/**
 * Internal. Evaluates Calcite's row expressions on columns. Common ones have kernels, which are
 * loops over primitives. Whatever has no kernel, and any batch that a kernel declines (an overflow,
 * a division by zero), runs as the code that Calcite generates, so the meaning is always Calcite's.
 * Uses columns and keys.
 */
@NullMarked
package io.hyperrect.engine.expression;

import org.jspecify.annotations.NullMarked;
