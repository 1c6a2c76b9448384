package io.hyperrect.model;

import io.hyperrect.internal.model.Numbers;

/** The cost bytes^exponent / weight, which is linear for the exponent 1. */
record PowerCost(double weight, double exponent) implements CostFunction {
  PowerCost {
    WellBehaved.checkWeight(weight);
    if (exponent <= 0) {
      throw WellBehaved.refusal("it does not increase, as its exponent is " + exponent);
    }
    if (!(exponent >= 0.1 && exponent <= 10)) {
      throw new IllegalArgumentException("an exponent must be from 0.1 to 10, but is " + exponent);
    }
  }

  @Override
  public double cost(double bytes) {
    return (exponent == 1 ? bytes : Math.pow(bytes, exponent)) / weight;
  }

  @Override
  public double capacity(double load) {
    return exponent == 1 ? load * weight : Math.pow(load * weight, 1 / exponent);
  }

  @Override
  public String toString() {
    return (exponent == 1 ? "x" : "x^" + Numbers.format(exponent)) + "/" + Numbers.format(weight);
  }
}
