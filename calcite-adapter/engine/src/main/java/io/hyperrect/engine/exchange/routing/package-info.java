/**
 * Internal. From statistics to a routing plan, and from that plan to each task's rows. The plan is
 * made in one place, and any number of senders route by it. Uses statistics, skew, dense and
 * tilings.
 */
@NullMarked
package io.hyperrect.engine.exchange.routing;

import org.jspecify.annotations.NullMarked;
