/**
 * Timestamps in microseconds, intervals, zones, and the text of each, as PostgreSQL defines them.
 * Nothing here reads the clock, the JVM's zone or its locale.
 */
@NullMarked
package io.hyperrect.engine.data.time;

import org.jspecify.annotations.NullMarked;
