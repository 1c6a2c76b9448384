/**
 * Internal. The process that lends its link, cores and memory to coordinators. Uses the grid and
 * the exchange.
 */
@NullMarked
package io.hyperrect.remote.worker;

import org.jspecify.annotations.NullMarked;
