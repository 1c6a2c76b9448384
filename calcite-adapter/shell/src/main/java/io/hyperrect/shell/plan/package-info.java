/**
 * Internal. The {@code plan} command, and the pictures that show a tiling. Uses the model and the
 * tilings.
 */
@NullMarked
package io.hyperrect.shell.plan;

import org.jspecify.annotations.NullMarked;
