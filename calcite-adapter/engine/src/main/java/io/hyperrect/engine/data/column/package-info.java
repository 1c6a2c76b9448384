/**
 * Internal. Immutable columns of primitives and batches of them: the one form in which rows are
 * stored, routed and joined. Uses nothing else of the engine.
 */
@NullMarked
package io.hyperrect.engine.data.column;

import org.jspecify.annotations.NullMarked;
