/** Internal. The command line: its entry point and what its commands share. Uses the driver. */
@NullMarked
package io.hyperrect.shell;

import org.jspecify.annotations.NullMarked;
