/** The linear programs, curves and parsers behind the load model. Pure mathematics. */
@NullMarked
package io.hyperrect.internal.model;

import org.jspecify.annotations.NullMarked;
