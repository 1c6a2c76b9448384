/** Internal. ORDER BY on columns. Uses columns. */
@NullMarked
package io.hyperrect.engine.sort;

import org.jspecify.annotations.NullMarked;
