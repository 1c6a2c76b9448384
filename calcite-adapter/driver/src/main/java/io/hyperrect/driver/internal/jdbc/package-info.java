/** The JDBC interfaces over a session, built on Avatica's base classes. */
@NullMarked
package io.hyperrect.driver.internal.jdbc;

import org.jspecify.annotations.NullMarked;
