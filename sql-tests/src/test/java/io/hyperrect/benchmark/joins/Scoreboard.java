package io.hyperrect.benchmark.joins;

import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The measurements of one run, as a Markdown table and the geometric means of its ratios. */
final class Scoreboard {
  private final List<Case> cases;
  private final List<Contestant> peers;
  private final Map<List<Object>, Measurement> measurements = new HashMap<>();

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

  void print(PrintStream out) {
    List<String> header = new ArrayList<>(List.of("case", "hyperrect ms", "planning ms", "MB"));
    peers.forEach(
        peer -> header.addAll(List.of(peer.label() + " ms", "planning ms", "MB", "ratio")));
    out.println("| " + String.join(" | ", header) + " |");
    out.println("|---" + "|--:".repeat(header.size() - 1) + "|");
    for (Case each : cases) {
      List<String> row = new ArrayList<>(List.of(each.name() + (agrees(each) ? "" : " (WRONG)")));
      row.addAll(cells(get(each, Contestant.HYPERRECT)));
      for (Contestant peer : peers) {
        row.addAll(cells(get(each, peer)));
        row.add(mean(List.of(each), peer));
      }
      out.println("| " + String.join(" | ", row) + " |");
    }
    out.println();
    cases.stream()
        .collect(Collectors.groupingBy(Case::group, LinkedHashMap::new, Collectors.toList()))
        .forEach(
            (group, members) ->
                out.println(
                    peers.stream()
                        .map(peer -> peer.label() + " " + mean(members, peer))
                        .collect(
                            Collectors.joining(
                                ", ", "Geometric mean of the ratios, " + group + ": ", ""))));
  }

  private Measurement get(Case each, Contestant engine) {
    return measurements.get(List.of(each, engine));
  }

  private boolean agrees(Case each) {
    Measurement ours = get(each, Contestant.HYPERRECT);
    return ours.finished()
        && peers.stream()
            .map(peer -> get(each, peer))
            .allMatch(
                other ->
                    other == null || !other.finished() || other.answer().equals(ours.answer()));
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
    double log =
        timed.stream()
            .mapToDouble(
                each ->
                    Math.log(get(each, peer).millis() / get(each, Contestant.HYPERRECT).millis()))
            .sum();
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
