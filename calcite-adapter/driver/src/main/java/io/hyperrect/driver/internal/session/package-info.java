/**
 * What a connection does with a statement: recognise it, plan it and run it. Uses the settings, the
 * types, the schemas and the join programs.
 */
@NullMarked
package io.hyperrect.driver.internal.session;

import org.jspecify.annotations.NullMarked;
