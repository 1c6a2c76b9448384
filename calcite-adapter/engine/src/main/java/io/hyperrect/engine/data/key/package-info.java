/**
 * Internal. Keys: the canonical form that makes equal values alike, its hash for routing, and
 * dictionaries from it to dense codes. Uses columns.
 */
@NullMarked
package io.hyperrect.engine.data.key;

import org.jspecify.annotations.NullMarked;
