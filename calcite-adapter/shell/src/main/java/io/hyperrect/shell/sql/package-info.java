/**
 * Internal. The command {@code sql}: scripts and the interactive shell. Uses the driver and the
 * output formats.
 */
@NullMarked
package io.hyperrect.shell.sql;

import org.jspecify.annotations.NullMarked;
