/**
 * The one definition of each setting, which gives both its flag and its JDBC property. Uses the
 * driver's errors.
 */
@NullMarked
package io.hyperrect.driver.internal.settings;

import org.jspecify.annotations.NullMarked;
