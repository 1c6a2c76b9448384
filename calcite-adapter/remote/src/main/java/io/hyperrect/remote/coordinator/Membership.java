package io.hyperrect.remote.coordinator;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.engine.schedule.cost.Paces;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.Suspects;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.remote.grid.Identity;
import io.hyperrect.remote.grid.WorkerLostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * A cluster's workers at one moment. Each query asks anew, so workers may come and go between them.
 *
 * @param workers those that were named, in their order, and then those that joined
 * @param absent those that were named or are members, and did not answer
 */
public record Membership(List<Member> workers, List<WorkerLostException> absent)
    implements Cluster.Workers {
  /** A worker that was lost before is waited for no longer than this, if others answer. */
  private static final long SUSPECT_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Workers that last said that they hardly run. That answer stands unless the next is prompt. */
  private static final Map<Endpoint, Member> STALLING = new ConcurrentHashMap<>();

  private static final Duration PROMPT = Duration.ofMillis(100);

  /** Two measurements at once would share this host's link. */
  private static final Object MEASURING = new Object();

  /**
   * Asks the workers that the options name, and those that they know.
   *
   * @throws HyperrectException if one speaks another protocol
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
        Suspects.add(worker.endpoint());
        lost.add(e);
      }
    }
    return new Membership(measured, lost);
  }

  @Override
  public Membership measured(Cancellation cancellation) {
    return measure(info -> !info.isMeasured(), cancellation);
  }

  /** Whether each worker states its cost, so that a tiling needs no measurement. */
  public boolean isStated() {
    return workers.stream().noneMatch(worker -> worker.info().statedCost().isEmpty());
  }

  @Override
  public List<MachineProfile> profiles() {
    return workers.stream().map(Member::profile).toList();
  }

  @Override
  public List<String> absences() {
    return absent.stream().map(loss -> String.valueOf(loss.getMessage())).toList();
  }

  @Override
  public Cluster.Enlistment open(Cluster.QuerySetup setup, Cancellation cancellation) {
    return new RemoteEnlistment(workers, setup, cancellation);
  }

  @Override
  public Membership only(Predicate<MachineProfile> wanted) {
    return new Membership(
        workers.stream().filter(worker -> wanted.test(worker.profile())).toList(), absent);
  }

  static Member measure(Member worker, Cancellation cancellation) {
    synchronized (MEASURING) {
      return worker.measure(cancellation);
    }
  }

  static CompletableFuture<Member> greet(Endpoint endpoint) {
    CompletableFuture<Member> answer =
        Request.HELLO
            .send(endpoint, out -> {})
            .thenApply(
                reply -> {
                  Suspects.clear(endpoint);
                  Member worker = new Member(endpoint, WorkerInfo.read(reply));
                  STALLING.compute(
                      endpoint,
                      (unused, old) -> worker.info().pace() < Paces.LEAST ? worker : null);
                  return worker;
                });
    Background.onFailure(answer, failure -> STALLING.remove(endpoint));
    return answer;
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
          boolean suspect = Suspects.contain(endpoint);
          CompletableFuture<Member> answer = all.computeIfAbsent(endpoint, Search::promptAnswer);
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
        Suspects.add(endpoint);
        absent.add(e);
      }
    }

    private static CompletableFuture<Member> promptAnswer(Endpoint endpoint) {
      Member last = STALLING.get(endpoint);
      CompletableFuture<Member> answer = greet(endpoint);
      return last == null
          ? answer
          : answer.copy().completeOnTimeout(last, PROMPT.toMillis(), TimeUnit.MILLISECONDS);
    }

    private static boolean hasAnswered(CompletableFuture<Member> answer) {
      return answer.isDone() && !answer.isCompletedExceptionally();
    }
  }
}
