/**
 * Internal. A join, its scans and its expressions as data, which a worker compiles for itself. Uses
 * the engine, and no network.
 */
@NullMarked
package io.hyperrect.remote.plan;

import org.jspecify.annotations.NullMarked;
