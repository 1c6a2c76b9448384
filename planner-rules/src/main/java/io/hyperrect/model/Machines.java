package io.hyperrect.model;

import io.hyperrect.internal.model.Numbers;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The machines that share a join. Everything else refers to one by its place in the list. */
public record Machines(List<MachineSpec> list) {
  /** The most machines that a join may have. */
  public static final int MAX_MACHINES = 4096;

  public Machines {
    checkCount(list.size());
    list = List.copyOf(list);
    Set<String> names = new HashSet<>();
    for (MachineSpec machine : list) {
      if (!names.add(machine.name())) {
        throw new IllegalArgumentException("two machines are named '" + machine.name() + "'");
      }
    }
  }

  /** One machine of weight 1. */
  public static Machines single() {
    return ofWeights(1);
  }

  /** Linear machines, named m0, m1 and so on. */
  public static Machines ofWeights(double... weights) {
    checkCount(weights.length);
    List<MachineSpec> list = new ArrayList<>();
    for (double weight : weights) {
      try {
        list.add(new MachineSpec(defaultName(list.size()), CostFunction.linear(weight)));
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "weight " + (list.size() + 1) + " of " + weights.length + ": " + e.getMessage(), e);
      }
    }
    return new Machines(list);
  }

  /** Linear machines from their weights, such as {@code 4,2,1,1}. */
  public static Machines parse(String weights) {
    String[] parts = weights.split(",", -1);
    checkCount(parts.length);
    double[] values = new double[parts.length];
    for (int i = 0; i < parts.length; i++) {
      values[i] = Numbers.parse(parts[i]);
      if (Double.isNaN(values[i])) {
        throw new IllegalArgumentException(
            "weight %d of %d is '%s', which is not a number; write weights such as 4,2,1,1"
                .formatted(i + 1, parts.length, parts[i].strip()));
      }
    }
    return ofWeights(values);
  }

  /** Machines from the text of a machines file, which docs/machines.md describes. */
  public static Machines fromJson(String text) {
    return MachinesJson.parse(text);
  }

  /** The text that {@link #fromJson} reads back, unless some cost function is a host's own code. */
  public Optional<String> toJson() {
    return MachinesJson.write(this);
  }

  /** The number of machines. */
  public int size() {
    return list.size();
  }

  /** The machine at this place. */
  public MachineSpec get(int machine) {
    return list.get(machine);
  }

  /** The first machine that pays the least for these bytes. */
  public int cheapest(double bytes) {
    int cheapest = 0;
    for (int machine = 1; machine < size(); machine++) {
      if (get(machine).cost().cost(bytes) < get(cheapest).cost().cost(bytes)) {
        cheapest = machine;
      }
    }
    return cheapest;
  }

  static String defaultName(int machine) {
    return "m" + machine;
  }

  static void checkCount(long count) {
    if (count == 0) {
      throw new IllegalArgumentException("there must be at least one machine");
    }
    if (count > MAX_MACHINES) {
      throw new IllegalArgumentException(
          "there are " + count + " machines, and the limit is " + MAX_MACHINES);
    }
  }
}
