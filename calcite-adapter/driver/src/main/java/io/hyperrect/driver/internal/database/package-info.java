/**
 * Tables of other databases, read through JDBC so that they answer as the same rows in a file
 * would. A database is sent only SQL that is known to mean there what it means here.
 */
@NullMarked
package io.hyperrect.driver.internal.database;

import org.jspecify.annotations.NullMarked;
