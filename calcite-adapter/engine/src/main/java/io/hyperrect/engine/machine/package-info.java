/**
 * Internal. The contract between the coordinator and a machine, and the machines that are simulated
 * in this process. Uses the local join.
 */
@NullMarked
package io.hyperrect.engine.machine;

import org.jspecify.annotations.NullMarked;
