/**
 * Internal. What is learnt about an atom while it is read, in a bounded size. Each sender gathers
 * its own, and the coordinator merges them. Uses columns, keys and memory.
 */
@NullMarked
package io.hyperrect.engine.exchange.statistics;

import org.jspecify.annotations.NullMarked;
