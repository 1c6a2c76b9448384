import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Spark's driver in the cluster benchmark, which runs it from source. It takes the master's URL,
 * the number of executors and the folder of tables, and then talks as {@code QueryCoordinator}
 * does.
 */
public final class SparkCoordinator {
  private SparkCoordinator() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    SparkSession spark =
        SparkSession.builder()
            .master(arguments[0])
            .config("spark.executor.cores", 1)
            .config("spark.ui.enabled", false)
            .config("spark.log.level", "ERROR")
            .getOrCreate();
    // The driver is among those that it lists.
    while (spark.sparkContext().statusTracker().getExecutorInfos().length
        <= Integer.parseInt(arguments[1])) {
      Thread.sleep(100);
    }
    for (File table : new File(arguments[2]).listFiles()) {
      spark.read().parquet(table.getPath()).createOrReplaceTempView(table.getName());
    }
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    System.out.println("ready");
    for (String sql = in.readLine(); sql != null; sql = in.readLine()) {
      long start = System.nanoTime();
      List<Row> rows = spark.sql(sql).collectAsList();
      System.out.println((System.nanoTime() - start) + "\t" + rows.size());
      for (Row row : rows) {
        System.out.println(
            IntStream.range(0, row.size())
                .mapToObj(column -> String.valueOf(row.get(column)))
                .collect(Collectors.joining("|")));
      }
    }
    spark.stop();
  }
}
