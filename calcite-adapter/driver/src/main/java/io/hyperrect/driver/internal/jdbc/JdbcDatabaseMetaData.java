package io.hyperrect.driver.internal.jdbc;

import java.sql.ResultSet;
import org.apache.calcite.avatica.AvaticaDatabaseMetaData;
import org.apache.calcite.config.NullCollation;

/** Answers the questions that Avatica leaves open, or answers wrongly for us. */
final class JdbcDatabaseMetaData extends AvaticaDatabaseMetaData {
  private final JdbcConnection owner;

  JdbcDatabaseMetaData(JdbcConnection owner) {
    super(owner);
    this.owner = owner;
  }

  @Override
  public boolean nullsAreSortedHigh() {
    return nulls() == NullCollation.HIGH;
  }

  @Override
  public boolean nullsAreSortedLow() {
    return nulls() == NullCollation.LOW;
  }

  @Override
  public boolean nullsAreSortedAtStart() {
    return nulls() == NullCollation.FIRST;
  }

  @Override
  public boolean nullsAreSortedAtEnd() {
    return nulls() == NullCollation.LAST;
  }

  @Override
  public boolean supportsResultSetHoldability(int holdability) {
    return holdability == ResultSet.HOLD_CURSORS_OVER_COMMIT;
  }

  @Override
  public boolean deletesAreDetected(int type) {
    return false;
  }

  @Override
  public boolean insertsAreDetected(int type) {
    return false;
  }

  @Override
  public boolean othersDeletesAreVisible(int type) {
    return false;
  }

  @Override
  public boolean othersInsertsAreVisible(int type) {
    return false;
  }

  @Override
  public boolean othersUpdatesAreVisible(int type) {
    return false;
  }

  @Override
  public boolean ownDeletesAreVisible(int type) {
    return false;
  }

  @Override
  public boolean ownInsertsAreVisible(int type) {
    return false;
  }

  @Override
  public boolean ownUpdatesAreVisible(int type) {
    return false;
  }

  private NullCollation nulls() {
    return owner.session().calcite().config().defaultNullCollation();
  }
}
