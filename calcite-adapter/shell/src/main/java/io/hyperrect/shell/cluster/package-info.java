/** The commands that run a worker, list a cluster, and make its certificates. */
@NullMarked
package io.hyperrect.shell.cluster;

import org.jspecify.annotations.NullMarked;
