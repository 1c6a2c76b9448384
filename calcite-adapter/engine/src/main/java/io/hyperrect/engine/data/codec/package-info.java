/**
 * Internal. The binary form in which batches and messages cross a network or go to disk: versioned,
 * checksummed, and never Java serialisation. Uses the columns and the runtime's errors.
 */
@NullMarked
package io.hyperrect.engine.data.codec;

import org.jspecify.annotations.NullMarked;
