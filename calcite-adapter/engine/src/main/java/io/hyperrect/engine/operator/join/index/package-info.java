/** Internal. Atoms as arrays of dense codes, and tries over them. Uses columns and keys. */
@NullMarked
package io.hyperrect.engine.operator.join.index;

import org.jspecify.annotations.NullMarked;
