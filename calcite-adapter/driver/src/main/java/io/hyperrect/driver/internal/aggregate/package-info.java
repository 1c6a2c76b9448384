/**
 * Internal. Aggregate and window functions as SQL has them: their names, their clauses and their
 * types.
 */
@NullMarked
package io.hyperrect.driver.internal.aggregate;

import org.jspecify.annotations.NullMarked;
