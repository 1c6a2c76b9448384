package io.hyperrect.engine.operator.write;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.UUID;
import org.apache.calcite.DataContext;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Writes its input into a folder that is named for this attempt, inside a draft. It gives one row
 * with that name and the number of rows, unless there were none. Only the attempts whose rows reach
 * the coordinator become part of the result.
 *
 * @param name the end of the folder's name, which with the options chooses the format
 * @param rowType the input's names and types, as the query declares them
 */
public record WriteOperator(
    SharedFiles.Draft draft, String name, Map<String, String> options, RelDataType rowType)
    implements Operator {
  /** The type of the row that it gives. */
  public static RelDataType receipt(RelDataTypeFactory types) {
    return types
        .builder()
        .add("attempt", SqlTypeName.VARCHAR)
        .add("rows", SqlTypeName.BIGINT)
        .build();
  }

  @Override
  public BatchStream open(OperatorContext context) {
    Path parent = context.files().writable(draft);
    String attempt = "attempt-" + UUID.randomUUID() + "-" + name;
    if (parent == null || !parent.equals(parent.resolve(attempt).normalize().getParent())) {
      throw new HyperrectException(
          ErrorCode.FILE_NOT_WRITABLE, "It cannot write " + name + " under its data root");
    }
    long count =
        ServiceLoader.load(PartWriter.class, PartWriter.class.getClassLoader())
            .findFirst()
            .orElseThrow()
            .write(
                context.input(0),
                rowType,
                DataContext.Variable.TIME_ZONE.get(context.environment().expressions().context()),
                options,
                parent.resolve(attempt));
    List<@Nullable Object[]> receipts = new ArrayList<>();
    if (count > 0) {
      receipts.add(new Object[] {attempt, count});
    }
    return BatchStream.of(List.of(ColumnBuilder.batch(context.rowType(), receipts)));
  }
}
