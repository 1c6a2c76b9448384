/** Internal. What each machine did for each join and operator. Uses the machines' metrics. */
@NullMarked
package io.hyperrect.engine.schedule.report;

import org.jspecify.annotations.NullMarked;
