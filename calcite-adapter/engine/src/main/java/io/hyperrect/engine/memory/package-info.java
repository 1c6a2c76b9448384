/**
 * Internal. The memory budget, and rows that move to disk when it runs out. Uses columns and their
 * binary form, and knows nothing of joins.
 */
@NullMarked
package io.hyperrect.engine.memory;

import org.jspecify.annotations.NullMarked;
