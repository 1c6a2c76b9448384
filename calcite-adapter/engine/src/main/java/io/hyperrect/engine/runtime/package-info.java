/**
 * Internal. What every part of a running query needs: threads, cancellation and errors. Uses
 * nothing else of the engine.
 */
@NullMarked
package io.hyperrect.engine.runtime;

import org.jspecify.annotations.NullMarked;
