import io.hyperrect.driver.HostColumns;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.Arrays;
import java.util.Objects;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * A host whose table is in Arrow. Arrow's memory is off the heap, so a column is copied once, in
 * bulk. Run it with arrow-vector and arrow-memory-unsafe on the class path, and with {@code
 * --add-opens=java.base/java.nio=ALL-UNNAMED}.
 */
public final class ArrowColumns {
  private ArrowColumns() {}

  /** The host's table. */
  record Vectors(VectorSchemaRoot root) implements HostColumns {
    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      RelDataTypeFactory.Builder row = types.builder();
      for (FieldVector vector : root.getFieldVectors()) {
        SqlTypeName type =
            switch (vector.getMinorType()) {
              case INT -> SqlTypeName.INTEGER;
              case BIGINT -> SqlTypeName.BIGINT;
              case FLOAT8 -> SqlTypeName.DOUBLE;
              case VARCHAR -> SqlTypeName.VARCHAR;
              default -> throw new IllegalArgumentException("No type for " + vector.getField());
            };
        row.add(vector.getName(), type).nullable(vector.getNullCount() > 0);
      }
      return row.build();
    }

    @Override
    public int rowCount() {
      return root.getRowCount();
    }

    @Override
    public int[] ints(int column) {
      int[] values = new int[rowCount()];
      bytes(column, Integer.BYTES).asIntBuffer().get(values);
      return values;
    }

    @Override
    public long[] longs(int column) {
      long[] values = new long[rowCount()];
      bytes(column, Long.BYTES).asLongBuffer().get(values);
      return values;
    }

    @Override
    public double[] doubles(int column) {
      double[] values = new double[rowCount()];
      bytes(column, Double.BYTES).asDoubleBuffer().get(values);
      return values;
    }

    @Override
    public Object[] objects(int column) {
      Object[] values = new Object[rowCount()];
      Arrays.setAll(values, row -> Objects.toString(root.getVector(column).getObject(row), null));
      return values;
    }

    @Override
    public boolean[] nulls(int column) {
      FieldVector vector = root.getVector(column);
      boolean[] nulls = new boolean[rowCount()];
      for (int row = 0; row < nulls.length; row++) {
        nulls[row] = vector.isNull(row);
      }
      return nulls;
    }

    private ByteBuffer bytes(int column, int width) {
      ArrowBuf data = root.getVector(column).getDataBuffer();
      return data.nioBuffer(0, rowCount() * width).order(ByteOrder.nativeOrder());
    }
  }

  private static IntVector vector(String name, BufferAllocator allocator, int... values) {
    IntVector vector = new IntVector(name, allocator);
    for (int row = 0; row < values.length; row++) {
      vector.setSafe(row, values[row]);
    }
    vector.setValueCount(values.length);
    return vector;
  }

  public static void main(String[] arguments) throws Exception {
    try (BufferAllocator allocator = new RootAllocator();
        VectorSchemaRoot edges =
            VectorSchemaRoot.of(
                vector("a", allocator, 1, 1, 2, 2, 3, 4),
                vector("b", allocator, 2, 3, 3, 4, 4, 5));
        Connection connection = DriverManager.getConnection("jdbc:hyperrect:");
        Statement statement = connection.createStatement()) {
      Vectors knows = new Vectors(edges);
      connection.unwrap(CalciteConnection.class).getRootSchema().add("knows", knows.toTable());
      ResultSet rows =
          statement.executeQuery(
              """
              SELECT COUNT(*) FROM knows r, knows s, knows t
              WHERE r.b = s.a AND s.b = t.b AND r.a = t.a""");
      rows.next();
      System.out.println("triangles: " + rows.getLong(1));
    }
  }
}
