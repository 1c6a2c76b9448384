/**
 * Internal. A physical plan as data, and what its operators are given when they run. It knows no
 * operator.
 */
@NullMarked
package io.hyperrect.engine.plan;

import org.jspecify.annotations.NullMarked;
