/**
 * Internal. Balances the load on skewed keys: residual queries for the heavy ones, and an even
 * spread of the rest between the cuts. It works on statistics, never on rows. Uses tilings.
 */
@NullMarked
package io.hyperrect.engine.exchange.skew;

import org.jspecify.annotations.NullMarked;
