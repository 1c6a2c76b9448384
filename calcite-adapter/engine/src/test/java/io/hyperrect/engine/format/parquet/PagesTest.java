package io.hyperrect.engine.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.format.Tables;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.parquet.column.ParquetProperties.WriterVersion;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Columns of many small pages, which start with a dictionary and outgrow it. */
class PagesTest {
  private static final MessageType SCHEMA =
      MessageTypeParser.parseMessageType(
          """
          message row {
            optional int32 i; required int64 l; optional float f; optional double d;
            optional binary t (STRING);
            optional fixed_len_byte_array(2) narrow (DECIMAL(4, 1));
            optional fixed_len_byte_array(16) wide (DECIMAL(18, 2));
          }""");

  @TempDir private Path folder;

  @ParameterizedTest
  @EnumSource(WriterVersion.class)
  void theValuesAreThoseThatDuckDbReads(WriterVersion version) throws IOException, SQLException {
    Path file = write(version, 5000);
    DuckDb.assertReadsAlike(file, Tables.open(file));
  }

  /** Without checksums, damage to a value cannot be seen. */
  @ParameterizedTest
  @EnumSource(WriterVersion.class)
  @Timeout(60)
  void aDamagedPageGivesRowsOrAnErrorThatNamesTheFile(WriterVersion version) throws IOException {
    byte[] whole = Files.readAllBytes(write(version, 400));
    Random random = new Random(2);
    List<HyperrectException> refusals = new ArrayList<>();
    for (int trial = 0; trial < 60; trial++) {
      byte[] bytes = whole.clone();
      bytes[4 + random.nextInt(bytes.length / 2)] = (byte) random.nextInt();
      Path file = Files.write(folder.resolve("damaged.parquet"), bytes);
      try {
        assertThat(Tables.open(file, Long.MAX_VALUE).read(List.of(0, 1, 2, 3, 4, 5, 6)).rowCount())
            .isEqualTo(400);
      } catch (HyperrectException e) {
        refusals.add(e);
      }
    }
    assertThat(refusals)
        .isNotEmpty()
        .allSatisfy(e -> assertThat(e).hasMessageContaining("damaged.parquet"));
  }

  private Path write(WriterVersion version, int rows) throws IOException {
    Path file = folder.resolve("pages.parquet");
    Random random = new Random(1);
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new LocalOutputFile(file))
            .withConf(new PlainParquetConfiguration())
            .withCodecFactory(new Codecs())
            .withCompressionCodec(CompressionCodecName.SNAPPY)
            .withType(SCHEMA)
            .withWriterVersion(version)
            .withPageRowCountLimit(100)
            .withDictionaryPageSize(1024)
            .withPageWriteChecksumEnabled(false)
            .build()) {
      for (int row = 0; row < rows; row++) {
        long n = row < rows / 2 ? random.nextInt(9) - 4 : random.nextLong() >> 5;
        Group group = new SimpleGroup(SCHEMA).append("l", n);
        if (row / 200 % 5 != 3 && random.nextInt(6) > 0) {
          group.append("i", (int) n).append("f", n / 3f).append("d", n / 7.0).append("t", "é" + n);
          group.append("narrow", fixed(n % 10_000, 2)).append("wide", fixed(n, 16));
        }
        writer.write(group);
      }
    }
    return file;
  }

  private static Binary fixed(long digits, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[length - 1 - i] = BigInteger.valueOf(digits).shiftRight(i * Byte.SIZE).byteValue();
    }
    return Binary.fromConstantByteArray(bytes);
  }
}
