/** Internal. Sets of integer rows as one bit for each possible row. Uses columns and the wire. */
@NullMarked
package io.hyperrect.engine.data.bitmap;

import org.jspecify.annotations.NullMarked;
