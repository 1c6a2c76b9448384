package io.hyperrect.benchmark.joins;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The measurements of one run, as a Markdown table and the geometric means of its ratios. */
final class Scoreboard {
  private final List<Case> cases;
  private final List<Contestant> peers;
  private final ListMultimap<List<Object>, Measurement> measurements = ArrayListMultimap.create();

  Scoreboard(List<Case> cases, List<Contestant> peers) {
    this.cases = cases;
    this.peers = peers;
  }

  void put(Case each, Contestant engine, Measurement measurement) {
    measurements.put(List.of(each, engine), measurement);
  }

  boolean answersAgree() {
    return cases.stream().allMatch(this::agrees);
  }

  /** Prints a table for each suite, with the peers that took part in it. */
  void print(PrintStream out) {
    for (List<Case> suite : grouped(cases, Case::suite).values()) {
      List<Contestant> present =
          peers.stream()
              .filter(peer -> suite.stream().anyMatch(each -> get(each, peer) != null))
              .toList();
      List<String> header = new ArrayList<>(List.of("case", "hyperrect ms", "planning", "MB"));
      present.forEach(
          peer -> header.addAll(List.of(peer.label() + " ms", "planning", "MB", "ratio")));
      out.println("| " + String.join(" | ", header) + " |");
      out.println("|---" + "|--:".repeat(header.size() - 1) + "|");
      grouped(suite, Case::group).values().forEach(group -> print(out, group, present));
      out.println();
    }
  }

  private void print(PrintStream out, List<Case> group, List<Contestant> present) {
    for (Case each : group) {
      List<String> row = new ArrayList<>(List.of(each.name() + (agrees(each) ? "" : " (WRONG)")));
      row.addAll(cells(get(each, Contestant.HYPERRECT)));
      for (Contestant peer : present) {
        row.addAll(cells(get(each, peer)));
        row.add(mean(List.of(each), peer));
      }
      out.println("| " + String.join(" | ", row) + " |");
    }
    if (group.size() > 1) {
      out.println(
          present.stream()
              .map(peer -> " | | | " + mean(group, peer) + " |")
              .collect(Collectors.joining("", "| geometric mean | | | |", "")));
    }
  }

  private static Map<String, List<Case>> grouped(List<Case> cases, Function<Case, String> key) {
    return cases.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
  }

  /** The plot of the first peer's ratios, for the cases that it finished. */
  String plot() {
    Contestant peer = peers.get(0);
    Map<String, Double> ratios = new LinkedHashMap<>();
    cases.stream()
        .filter(each -> get(each, peer) != null && get(each, peer).finished())
        .forEach(each -> ratios.put(each.name(), ratio(each, peer)));
    return RatioPlot.svg(
        "Time of " + peer.label() + " over that of hyperrect (higher is better)", ratios);
  }

  private double ratio(Case each, Contestant peer) {
    return get(each, peer).millis() / get(each, Contestant.HYPERRECT).millis();
  }

  private List<Measurement> rounds(Case each, Contestant engine) {
    return measurements.get(List.of(each, engine));
  }

  /** The round of median time, or null if the engine did not take part. */
  private Measurement get(Case each, Contestant engine) {
    List<Measurement> rounds = new ArrayList<>(rounds(each, engine));
    rounds.sort(Comparator.comparingDouble(Measurement::millis));
    return rounds.isEmpty() ? null : rounds.get(rounds.size() / 2);
  }

  private boolean agrees(Case each) {
    return rounds(each, Contestant.HYPERRECT).stream().allMatch(Measurement::finished)
        && Arrays.stream(Contestant.values())
                .flatMap(engine -> rounds(each, engine).stream())
                .filter(Measurement::finished)
                .map(Measurement::answer)
                .distinct()
                .count()
            == 1;
  }

  /** The peer's time over ours. Where the peer did not finish, that is a lower bound. */
  private String mean(List<Case> members, Contestant peer) {
    List<Case> timed =
        members.stream()
            .filter(each -> get(each, peer) != null && !Double.isNaN(get(each, peer).millis()))
            .toList();
    if (timed.isEmpty()) {
      return "";
    }
    double log = timed.stream().mapToDouble(each -> Math.log(ratio(each, peer))).sum();
    return (timed.stream().allMatch(each -> get(each, peer).finished()) ? "" : "> ")
        + number(Math.exp(log / timed.size()));
  }

  private static List<String> cells(Measurement measured) {
    if (measured == null || Double.isNaN(measured.millis())) {
      return List.of(measured == null ? "not run" : "failed", "", "");
    } else if (!measured.finished()) {
      return List.of("> " + number(measured.millis()), "", "");
    }
    return List.of(
        number(measured.millis()),
        number(measured.planningMillis()),
        measured.peakBytes() < 0 ? "" : String.valueOf(Math.round(measured.peakBytes() / 1e6)));
  }

  private static String number(double value) {
    return new BigDecimal(value, new MathContext(3)).toPlainString();
  }
}
