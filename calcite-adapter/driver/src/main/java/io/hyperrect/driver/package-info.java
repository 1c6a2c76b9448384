/** The public API of the plugin. Its sub-packages are internal. */
@NullMarked
package io.hyperrect.driver;

import org.jspecify.annotations.NullMarked;
