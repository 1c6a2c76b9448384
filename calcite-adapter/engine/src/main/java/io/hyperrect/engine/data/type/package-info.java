/** Internal. The SQL types that hyperrect adds to Calcite's. Uses nothing else of the engine. */
@NullMarked
package io.hyperrect.engine.data.type;

import org.jspecify.annotations.NullMarked;
