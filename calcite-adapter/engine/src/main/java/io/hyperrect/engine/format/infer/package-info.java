/**
 * Internal. Turns the text of cells into typed columns, and decides which type a column has. It
 * knows nothing of files or separators. Uses the table package, the columns and the runtime.
 */
@NullMarked
package io.hyperrect.engine.format.infer;

import org.jspecify.annotations.NullMarked;
