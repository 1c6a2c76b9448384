/** Internal. What an operator sees of a server or a worker: its log and its metrics. */
@NullMarked
package io.hyperrect.shell.monitor;

import org.jspecify.annotations.NullMarked;
