package io.hyperrect.remote.coordinator;

import static java.util.stream.Collectors.joining;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.coordinator.ClusterOptions;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.remote.grid.Identity;
import io.hyperrect.remote.grid.WorkerLostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * A cluster's workers at one moment. Each join asks anew, so workers may come and go between them.
 *
 * @param workers at least one: those that were named, in their order, and then those that joined
 * @param absent those that were named or are members, and did not answer
 */
public record Membership(List<Member> workers, List<WorkerLostException> absent) {
  /** Workers that were lost. Not every later query should wait a whole time-out for them. */
  private static final Set<Endpoint> SUSPECTS = ConcurrentHashMap.newKeySet();

  private static final long SUSPECT_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Two measurements at once would share this host's link. */
  private static final Object MEASURING = new Object();

  public Membership {
    if (workers.isEmpty()) {
      throw new HyperrectException(
          ErrorCode.CLUSTER_UNAVAILABLE,
          absent.stream()
              .map(Throwable::getMessage)
              .collect(joining(", ", "No worker of the cluster can be reached: ", "")));
    }
  }

  /**
   * Asks the workers that the options name, and those that they know.
   *
   * @throws HyperrectException if none answers, or one speaks another protocol
   */
  public static Membership find(ClusterOptions options, Cancellation cancellation) {
    Path tls = options.tls();
    Endpoint first =
        new Endpoint(
            options.addresses().get(0), tls == null ? null : new Identity(tls), options.timeout());
    Search search = new Search(first, cancellation);
    search.ask(options.addresses());
    search.ask(
        search.found.values().stream().flatMap(each -> each.info().members().stream()).toList());
    return new Membership(List.copyOf(search.found.values()), List.copyOf(search.absent));
  }

  /** These workers, with those that the test picks measured. */
  public Membership measure(Predicate<WorkerInfo> wanted, Cancellation cancellation) {
    List<Member> measured = new ArrayList<>();
    List<WorkerLostException> lost = new ArrayList<>(absent);
    for (Member worker : workers) {
      try {
        measured.add(wanted.test(worker.info()) ? measure(worker, cancellation) : worker);
      } catch (WorkerLostException e) {
        suspect(worker.endpoint());
        lost.add(e);
      }
    }
    return new Membership(measured, lost);
  }

  /** These workers, all measured. */
  public Membership measured(Cancellation cancellation) {
    return measure(info -> !info.isMeasured(), cancellation);
  }

  /** Whether each worker states its cost, so that a tiling needs no measurement. */
  public boolean isStated() {
    return workers.stream().noneMatch(worker -> worker.info().statedCost().isEmpty());
  }

  static void suspect(Endpoint worker) {
    SUSPECTS.add(worker);
  }

  private static Member measure(Member worker, Cancellation cancellation) {
    synchronized (MEASURING) {
      return worker.measure(cancellation);
    }
  }

  /** The answers so far. */
  private static final class Search {
    private final Endpoint template;
    private final Cancellation cancellation;
    private final Map<String, Member> found = new LinkedHashMap<>();
    private final List<WorkerLostException> absent = new ArrayList<>();

    Search(Endpoint template, Cancellation cancellation) {
      this.template = template;
      this.cancellation = cancellation;
    }

    void ask(List<HostAndPort> addresses) {
      long start = System.nanoTime();
      Map<Endpoint, CompletableFuture<Member>> trusted = new LinkedHashMap<>();
      Map<Endpoint, CompletableFuture<Member>> all = new LinkedHashMap<>();
      for (HostAndPort address : addresses) {
        if (found.values().stream().noneMatch(worker -> worker.isAt(address))
            && absent.stream().noneMatch(worker -> worker.address().equals(address))) {
          Endpoint endpoint = template.at(address);
          boolean suspect = SUSPECTS.contains(endpoint);
          CompletableFuture<Member> answer = all.computeIfAbsent(endpoint, Search::greet);
          if (!suspect) {
            trusted.put(endpoint, answer);
          }
        }
      }
      all.forEach(
          (endpoint, answer) ->
              await(
                  endpoint,
                  answer,
                  () -> {
                    cancellation.check();
                    if (!trusted.containsKey(endpoint)
                        && System.nanoTime() - start > SUSPECT_NANOS
                        && (!found.isEmpty()
                            || all.values().stream().anyMatch(Search::hasAnswered))) {
                      throw new WorkerLostException(endpoint.address(), "still no answer");
                    }
                  }));
    }

    private void await(Endpoint endpoint, CompletableFuture<Member> answer, Cancellation limit) {
      try {
        Member worker = Background.await(answer, limit);
        found.putIfAbsent(worker.info().id(), worker);
      } catch (WorkerLostException e) {
        suspect(endpoint);
        absent.add(e);
      }
    }

    private static boolean hasAnswered(CompletableFuture<Member> answer) {
      return answer.isDone() && !answer.isCompletedExceptionally();
    }

    private static CompletableFuture<Member> greet(Endpoint endpoint) {
      return Request.HELLO
          .send(endpoint, out -> {})
          .thenApply(
              reply -> {
                SUSPECTS.remove(endpoint);
                return new Member(endpoint, WorkerInfo.read(reply));
              });
    }
  }
}
