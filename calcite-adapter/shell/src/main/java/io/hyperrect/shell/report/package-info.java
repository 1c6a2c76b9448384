/**
 * Internal. The page that {@code sql --report} writes: for each join that ran, the prediction
 * beside the measurement. Uses the engine's reports, and the pictures of the {@code plan} command.
 */
@NullMarked
package io.hyperrect.shell.report;

import org.jspecify.annotations.NullMarked;
