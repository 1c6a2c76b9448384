/**
 * Internal. All that touches Apache Ignite: a worker's node, calls to it as compute jobs, and
 * mutual TLS. It carries bytes, and knows nothing of joins.
 */
@NullMarked
package io.hyperrect.remote.grid;

import org.jspecify.annotations.NullMarked;
