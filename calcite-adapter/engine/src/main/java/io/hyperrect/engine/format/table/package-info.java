/**
 * Internal. What the readers of all formats share: options, names, types, errors, and the interface
 * that a reader implements. Uses the columns and the runtime.
 */
@NullMarked
package io.hyperrect.engine.format.table;

import org.jspecify.annotations.NullMarked;
