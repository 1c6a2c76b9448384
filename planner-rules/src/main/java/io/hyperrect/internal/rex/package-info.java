/** What is known of a type, an expression or a column's origin. Uses only Calcite. */
@NullMarked
package io.hyperrect.internal.rex;

import org.jspecify.annotations.NullMarked;
