package io.hyperrect.model;

/** A machine as the model sees it: a name, and a cost function that is checked here. */
public record MachineSpec(String name, CostFunction cost) {
  public MachineSpec {
    if (name.isBlank()) {
      throw new IllegalArgumentException("a machine's name must not be blank");
    }
    try {
      WellBehaved.check(cost);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("machine '" + name + "': " + e.getMessage(), e);
    }
  }

  /** The weight of the machine's {@linkplain CostFunction#weight() cost function}. */
  public double weight() {
    return cost.weight();
  }
}
