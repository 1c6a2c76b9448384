package io.hyperrect.engine.data.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.FlatLists;
import org.apache.calcite.runtime.SpatialTypeFunctions;
import org.apache.calcite.sql.type.SqlTypeName;
import org.joou.UByte;
import org.joou.UInteger;
import org.joou.ULong;
import org.joou.UShort;
import org.junit.jupiter.api.Test;
import org.locationtech.jts.geom.Geometry;

class BatchCodecTest {
  private static final Object[] VALUES = {
    null,
    "",
    "plain",
    "żółć 𝄞",
    "half \ud800 a pair",
    true,
    (byte) -3,
    (short) -300,
    7,
    -8L,
    -0.0f,
    Double.NaN,
    'c',
    new BigDecimal("-1.500"),
    new BigDecimal("1E+200"),
    new BigDecimal("12345678901234567890123456.789"),
    BigInteger.TEN.pow(30).negate(),
    ByteString.of("00ff", 16),
    new byte[] {1, 2},
    new UUID(-1, 2),
    UByte.MAX,
    UShort.MAX,
    UInteger.MAX,
    ULong.MAX,
    new Object[] {1, null, "a"},
    Arrays.asList(1, null, List.of("x")),
    FlatLists.of(Arrays.asList(1, 2, 3, 4, 5, 6, null, 8)),
    Collections.singletonMap("k", null),
    SpatialTypeFunctions.ST_GeomFromText("POLYGON((0 0, 1 0, 1 1, 0 0))", 4326),
    SpatialTypeFunctions.ST_GeomFromText("POINT EMPTY")
  };

  @Property(tries = 100)
  void everyColumnComesBackAsItWent(@ForAll long seed, @ForAll @IntRange(max = 70) int rows) {
    Batch batch = sample(new Random(seed), rows);
    Batch back = BatchCodec.decode(BatchCodec.encode(batch));
    assertThat(BatchCodec.canEncode(batch)).isTrue();
    assertThat(back.rowCount()).isEqualTo(rows);
    assertThat(back.columns()).hasSameSizeAs(batch.columns());
    for (int column = 0; column < batch.columns().size(); column++) {
      assertThat(back.column(column).encoding()).isEqualTo(batch.column(column).encoding());
      for (int row = 0; row < rows; row++) {
        Object value = batch.column(column).get(row);
        assertThat(back.column(column).get(row)).isEqualTo(value);
        assertThat(back.column(column).get(row) instanceof Comparable<?>)
            .isEqualTo(value instanceof Comparable<?>);
      }
    }
  }

  @Test
  void aGeometryKeepsItsHeightAndReferenceSystem() {
    Geometry point = SpatialTypeFunctions.ST_GeomFromText("POINT Z(1 2 3)", 4326);
    Geometry back = (Geometry) BatchCodec.decode(BatchCodec.encode(of(point))).column(0).get(0);
    assertThat(back.getSRID()).isEqualTo(4326);
    assertThat(back.getCoordinate().getZ()).isEqualTo(3);
  }

  @Test
  void everyFlippedBitAndEveryTruncationIsRefused() {
    byte[] frame = BatchCodec.encode(sample(new Random(1), 5));
    for (int at = 0; at < frame.length; at++) {
      byte[] flipped = frame.clone();
      flipped[at] ^= (byte) (1 << (at % 8));
      for (byte[] damaged : List.of(flipped, Arrays.copyOf(frame, at))) {
        assertThatThrownBy(() -> BatchCodec.decode(damaged)).hasMessageStartingWith("Damaged data");
      }
    }
  }

  @Property(tries = 2000)
  void nonsenseUnderAGoodChecksumIsReadOrRefused(@ForAll long seed) {
    Random random = new Random(seed);
    byte[] frame = BatchCodec.encode(sample(random, 6));
    int content = frame.length - FrameWriter.HEADER_BYTES;
    frame[FrameWriter.HEADER_BYTES + random.nextInt(content)] = (byte) random.nextInt();
    FrameWriter.wrap(frame).putInt(8, FrameWriter.checksum(frame));
    try {
      assertThat(BatchCodec.decode(frame).bytes()).isLessThan(10L * frame.length);
    } catch (HyperrectException e) {
      assertThat(e.code()).isEqualTo(ErrorCode.CORRUPT_DATA);
    }
  }

  @Test
  void aClaimOfBillionsOfRowsAllocatesNothing() {
    byte[] frame = new FrameWriter().putInt(Integer.MAX_VALUE).putCount(1).putByte(4).finish();
    assertThatThrownBy(() -> BatchCodec.decode(frame))
        .hasMessageContaining("2147483647 more bytes");
  }

  @Test
  void whatHasNoBinaryFormIsKnownBeforehand() {
    JavaTypeFactoryImpl types = new JavaTypeFactoryImpl();
    RelDataType any = types.createSqlType(SqlTypeName.ANY);
    RelDataType uuid = types.createSqlType(SqlTypeName.UUID);
    assertThat(BatchCodec.canEncode(types.createArrayType(any, -1))).isFalse();
    assertThat(BatchCodec.canEncode(types.createJavaType(Thread.class))).isFalse();
    assertThat(BatchCodec.canEncode(types.createMapType(uuid, types.createJavaType(int.class))))
        .isTrue();
    Batch foreign = of(List.of(new StringBuilder()));
    assertThat(BatchCodec.canEncode(foreign)).isFalse();
    assertThatThrownBy(() -> BatchCodec.encode(foreign)).hasMessageContaining("StringBuilder");
  }

  @Test
  void slicesAreSmallOrOneRowAndKeepTheOrder() {
    Object[] values = new Object[500];
    Arrays.setAll(values, row -> "x".repeat(row == 77 ? 5000 : row % 40));
    List<Batch> slices = BatchCodec.split(new Batch(500, List.of(new ObjectColumn(values))), 300);
    assertThat(slices).allMatch(slice -> slice.bytes() <= 300 || slice.rowCount() == 1);
    assertThat(((ObjectColumn) Batch.concat(slices).column(0)).values()).isEqualTo(values);
  }

  private static Batch of(Object value) {
    return new Batch(1, List.of(new ObjectColumn(new Object[] {value})));
  }

  private static Batch sample(Random random, int rows) {
    boolean[] nulls = new boolean[rows];
    Object[] objects = new Object[rows];
    for (int row = 0; row < rows; row++) {
      nulls[row] = random.nextInt(4) == 0;
      objects[row] = VALUES[random.nextInt(VALUES.length)];
    }
    return new Batch(
        rows,
        List.<Column>of(
            new IntColumn(Encoding.BOOLEAN, random.ints(rows, 0, 2).toArray(), nulls),
            new IntColumn(Encoding.BYTE, random.ints(rows, -128, 128).toArray(), null),
            new IntColumn(Encoding.SHORT, random.ints(rows, -32768, 32768).toArray(), nulls),
            new IntColumn(Encoding.INT, random.ints(rows).toArray(), null),
            LongColumn.of(random.longs(rows).toArray(), nulls),
            LongColumn.decimal(3, random.longs(rows).toArray(), null),
            new DoubleColumn(
                Encoding.FLOAT, random.doubles(rows).map(x -> (float) x).toArray(), null),
            new DoubleColumn(Encoding.DOUBLE, random.doubles(rows).toArray(), nulls),
            new ObjectColumn(objects)));
  }
}
