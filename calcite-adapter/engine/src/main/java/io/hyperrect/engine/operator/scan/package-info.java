/**
 * Internal. The leaves of a plan: tables, splits of files, and literal rows. Uses the plan and the
 * file formats.
 */
@NullMarked
package io.hyperrect.engine.operator.scan;

import org.jspecify.annotations.NullMarked;
