/** Reads the text that commands are given. It uses no other package. */
@NullMarked
package io.hyperrect.shell.input;

import org.jspecify.annotations.NullMarked;
