/**
 * Internal. Delimited text and JSON Lines: detects a file's layout, cuts it into chunks of whole
 * records, and splits the chunks into cells on all threads. Uses the cell and table packages.
 */
@NullMarked
package io.hyperrect.engine.format.text;

import org.jspecify.annotations.NullMarked;
