/**
 * Gives dates, times and intervals PostgreSQL's meaning and microseconds, by turning their
 * literals, casts, operators and functions into the engine's functions. Uses nothing else of the
 * driver.
 */
@NullMarked
package io.hyperrect.driver.internal.time;

import org.jspecify.annotations.NullMarked;
