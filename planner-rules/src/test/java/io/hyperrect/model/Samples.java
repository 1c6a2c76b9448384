package io.hyperrect.model;

import io.hyperrect.internal.model.Query;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;

/** Workloads and machines for tests, fixed and random. */
public final class Samples {
  public static final Machines SEVENTEEN = Machines.parse("4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1");
  public static final String TRIANGLE = "R(x,y),S(y,z),T(z,x)";

  private Samples() {}

  public static Workload workload(String query, String sizes) {
    return Query.parse(query).withSizes(sizes);
  }

  public static Workload withEqualSizes(QueryShape shape, double size) {
    return new Workload(shape, Collections.nCopies(shape.atoms().size(), size));
  }

  public static Machines machines(List<CostFunction> costs) {
    List<MachineSpec> list = new ArrayList<>();
    for (CostFunction cost : costs) {
      list.add(new MachineSpec("m" + list.size(), cost));
    }
    return new Machines(list);
  }

  public static Arbitrary<QueryShape> shapes() {
    return Arbitraries.integers()
        .between(1, 7)
        .flatMap(
            dimensions ->
                Arbitraries.integers()
                    .between(0, dimensions - 1)
                    .list()
                    .ofMinSize(1)
                    .ofMaxSize(3)
                    .list()
                    .ofMinSize(1)
                    .ofMaxSize(9)
                    .map(atoms -> new QueryShape(dimensions, atoms)));
  }

  /** Sizes that are alike, far apart or 0. */
  public static Arbitrary<Workload> workloads() {
    Arbitrary<Double> size =
        Arbitraries.oneOf(magnitudes(5, 6), magnitudes(0, 12), Arbitraries.of(0.0, 1e6, 1e6));
    return shapes()
        .flatMap(
            shape ->
                size.list().ofSize(shape.atoms().size()).map(sizes -> new Workload(shape, sizes)));
  }

  public static Arbitrary<Machines> linearMachines() {
    return Arbitraries.oneOf(
        clusters(magnitudes(0, 1).map(CostFunction::linear)),
        clusters(magnitudes(0, 6).map(CostFunction::linear)),
        clusters(Arbitraries.of(1.0, 1.0, 2.0, 4.0).map(CostFunction::linear)));
  }

  /** Linear, power, piecewise and custom machines, also mixed. */
  public static Arbitrary<Machines> anyMachines() {
    Arbitrary<CostFunction> power =
        Combinators.combine(magnitudes(0, 2), Arbitraries.of(0.5, 1.0, 2.0, 3.0))
            .as(CostFunction::power);
    Arbitrary<CostFunction> piecewise =
        Combinators.combine(magnitudes(0, 1), magnitudes(4, 6)).as(Samples::slowsDown);
    Arbitrary<CostFunction> sorting = magnitudes(0, 1).map(w -> x -> x * Math.log(2 + x) / w);
    return Arbitraries.oneOf(
        linearMachines(),
        clusters(piecewise),
        clusters(Arbitraries.oneOf(power, piecewise, sorting)));
  }

  /** A machine that is 20 times slower past its memory. */
  public static CostFunction slowsDown(double weight, double memory) {
    return CostFunction.piecewise(
        List.of(
            new CostFunction.Segment(0, weight), new CostFunction.Segment(memory, weight / 20)));
  }

  public static Arbitrary<Double> magnitudes(int fromExponent, int toExponent) {
    return Arbitraries.integers()
        .between(100 * fromExponent, 100 * toExponent)
        .map(hundredths -> Math.pow(10, hundredths / 100.0));
  }

  private static Arbitrary<Machines> clusters(Arbitrary<CostFunction> costs) {
    return costs.list().ofMinSize(1).ofMaxSize(24).map(Samples::machines);
  }
}
