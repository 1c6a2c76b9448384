/** Internal. Writes results for people to read, and chooses among the driver's formats. */
@NullMarked
package io.hyperrect.shell.output;

import org.jspecify.annotations.NullMarked;
