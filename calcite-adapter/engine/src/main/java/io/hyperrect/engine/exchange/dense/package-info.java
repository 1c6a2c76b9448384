/**
 * Internal. The paper's dense inputs: atoms that hold a constant share of all tuples over small
 * integer domains. They keep the identity mapping and travel as bitmaps. Uses statistics and
 * tilings.
 */
@NullMarked
package io.hyperrect.engine.exchange.dense;

import org.jspecify.annotations.NullMarked;
