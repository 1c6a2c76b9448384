/**
 * One run of a statement: its time-out, its cancellation and what it holds. Uses the catalog and
 * the errors.
 */
@NullMarked
package io.hyperrect.driver.internal.run;

import org.jspecify.annotations.NullMarked;
