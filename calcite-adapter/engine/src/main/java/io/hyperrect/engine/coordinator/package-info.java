/**
 * Internal. One round of a join: read the atoms, tile on their true sizes, route, and merge the
 * machines' results. Also the columnar operators that feed it. Uses tilings and machines.
 */
@NullMarked
package io.hyperrect.engine.coordinator;

import org.jspecify.annotations.NullMarked;
