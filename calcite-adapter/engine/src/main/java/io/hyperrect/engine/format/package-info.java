/**
 * Internal. Files as tables: finds the files that an argument names, picks their reader and keeps
 * the columns that were read. Uses its sub-packages, the columns and the runtime.
 */
@NullMarked
package io.hyperrect.engine.format;

import org.jspecify.annotations.NullMarked;
