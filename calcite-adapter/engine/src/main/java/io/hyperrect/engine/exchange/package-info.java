/**
 * Internal. How an exchange shares out rows: by broadcast, hash, range or tiling. Uses the routing
 * of a join, and the order of a sort.
 */
@NullMarked
package io.hyperrect.engine.exchange;

import org.jspecify.annotations.NullMarked;
