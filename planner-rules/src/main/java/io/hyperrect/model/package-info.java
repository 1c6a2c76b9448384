/**
 * The load model: query shapes, machines and their cost functions, covers, packings and bounds.
 * Pure mathematics over immutable values; it knows nothing of Calcite, threads or files.
 */
@NullMarked
package io.hyperrect.model;

import org.jspecify.annotations.NullMarked;
