package io.hyperrect.driver.internal.session;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.driver.internal.validate.HyperrectTypeSystem;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.util.Properties;
import java.util.function.Supplier;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.config.CalciteConnectionConfigImpl;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.CalciteFactory;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.jdbc.Driver;
import org.apache.calcite.rel.type.RelDataTypeSystem;

/** Opens the Calcite connection inside a session, with our root schema, types and planner. */
final class InnerDriver extends Driver {
  InnerDriver(Supplier<CalcitePrepare> prepareFactory) {
    super(prepareFactory);
  }

  CalciteConnection connect(Properties properties, CalciteSchema root) {
    CalciteConnectionConfig config = new CalciteConnectionConfigImpl(properties);
    try {
      RelDataTypeSystem types =
          config.typeSystem(RelDataTypeSystem.class, HyperrectTypeSystem.INSTANCE);
      AvaticaConnection connection =
          ((CalciteFactory) factory)
              .newConnection(
                  this,
                  factory,
                  CONNECT_STRING_PREFIX,
                  properties,
                  root,
                  new HyperrectTypeFactory(types));
      connection.setSchema(requireNonNullElse(config.schema(), Session.MAIN_SCHEMA));
      handler.onConnectionInit(connection);
      return (CalciteConnection) connection;
    } catch (SQLException | RuntimeException e) {
      String reason = String.valueOf(Throwables.getRootCause(e).getMessage());
      String model = config.model();
      throw model == null
          ? new HyperrectException(ErrorCode.INVALID_SETTING, "Bad setting: " + e.getMessage(), e)
          : Setting.MODEL.invalid(model.startsWith("inline:") ? "inline:..." : model, reason, e);
    }
  }
}
