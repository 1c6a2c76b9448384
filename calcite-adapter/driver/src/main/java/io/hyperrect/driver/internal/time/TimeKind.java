package io.hyperrect.driver.internal.time;

import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.Timestamps;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** What an operand is, as far as the choice of an operation on times goes. */
enum TimeKind {
  DATE,
  TIME,
  TIMESTAMP,
  /** PostgreSQL's interval. */
  INTERVAL,
  /** Calcite's interval of years and months. */
  MONTHS,
  /** Calcite's interval of days to seconds. */
  MILLIS,
  INTEGER,
  FRACTION,
  TEXT,
  NULL,
  OTHER;

  static TimeKind of(RexNode node) {
    return of(node.getType());
  }

  static TimeKind of(RelDataType type) {
    if (type instanceof IntervalType) {
      return INTERVAL;
    } else if (Timestamps.isTimestamp(type)) {
      return TIMESTAMP;
    } else if (SqlTypeUtil.isInterval(type)) {
      return type.getSqlTypeName().isYearMonth() ? MONTHS : MILLIS;
    } else if (SqlTypeUtil.isNumeric(type)) {
      return SqlTypeUtil.isExactNumeric(type) && type.getScale() <= 0 ? INTEGER : FRACTION;
    }
    return switch (type.getSqlTypeName()) {
      case DATE -> DATE;
      case TIME -> TIME;
      case CHAR, VARCHAR -> TEXT;
      case NULL -> NULL;
      default -> OTHER;
    };
  }

  /** Whether it has a date. */
  boolean isMoment() {
    return this == DATE || this == TIMESTAMP;
  }

  boolean isInterval() {
    return this == INTERVAL || this == MONTHS || this == MILLIS;
  }

  boolean isNumber() {
    return this == INTEGER || this == FRACTION;
  }

  boolean isTemporal() {
    return isMoment() || isInterval() || this == TIME;
  }
}
