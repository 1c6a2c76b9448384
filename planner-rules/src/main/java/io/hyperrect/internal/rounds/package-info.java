/** The search for rounds with a small summed load. Uses the estimates and the load model. */
@NullMarked
package io.hyperrect.internal.rounds;

import org.jspecify.annotations.NullMarked;
