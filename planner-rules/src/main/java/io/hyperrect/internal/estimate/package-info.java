/** Row counts and sizes of a join's atoms and partial results. Uses the node and the load model. */
@NullMarked
package io.hyperrect.internal.estimate;

import org.jspecify.annotations.NullMarked;
