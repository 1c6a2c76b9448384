/**
 * From text to Calcite's syntax trees and our commands. The parser is generated from
 * src/main/codegen, and the classes here are its lexer and its actions. Hosts parse for themselves,
 * and load none of it.
 */
@NullMarked
package io.hyperrect.driver.internal.parser;

import org.jspecify.annotations.NullMarked;
