/**
 * Internal. The {@code plan} command, and the pictures and reports that show a tiling. Uses the
 * model, the tilings, the driver's settings and the engine's reports.
 */
@NullMarked
package io.hyperrect.shell.plan;

import org.jspecify.annotations.NullMarked;
