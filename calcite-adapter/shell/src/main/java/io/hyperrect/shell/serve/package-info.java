/** Internal. The command {@code serve}: Avatica's protocol over HTTP. Uses the driver. */
@NullMarked
package io.hyperrect.shell.serve;

import org.jspecify.annotations.NullMarked;
