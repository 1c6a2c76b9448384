package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.Names;

/** One of the ways in which people write numbers or dates. */
enum Convention {
  NONE(""),
  POINT("a decimal point"),
  COMMA("a decimal comma"),
  DMY("the day first"),
  MDY("the month first"),
  YMD("the year first");

  private final String description;

  Convention(String description) {
    this.description = description;
  }

  /** The convention under which the same text can mean something else. */
  Convention rival() {
    return switch (this) {
      case POINT -> COMMA;
      case COMMA -> POINT;
      case DMY -> MDY;
      case MDY -> DMY;
      case NONE, YMD -> this;
    };
  }

  FileOption option() {
    return this == POINT || this == COMMA ? FileOption.DECIMAL : FileOption.DATES;
  }

  /** The option's value that asks for this convention. */
  String value() {
    return Names.key(name());
  }

  /** For example "dates=dmy for the day first". */
  String advice() {
    return option().key() + "=" + value() + " for " + description;
  }

  String description() {
    return description;
  }
}
