package io.hyperrect.driver.internal.optimize;

import static java.util.Objects.requireNonNull;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.metadata.CyclicMetadataException;
import org.apache.calcite.rel.metadata.DelegatingMetadataRel;
import org.apache.calcite.rel.metadata.JaninoRelMetadataProvider;
import org.apache.calcite.rel.metadata.MetadataHandler;
import org.apache.calcite.rel.metadata.MetadataHandlerProvider;
import org.apache.calcite.rel.metadata.NullSentinel;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.metadata.RelMetadataQueryBase;
import org.jspecify.annotations.Nullable;

/**
 * Answers questions of metadata by reflection, until one kind has been asked so often that
 * Calcite's compiled handler pays. Compiling them at once takes a fifth of a first query's time.
 */
public final class TieredMetadata implements MetadataHandlerProvider {
  private static final int CALLS_BEFORE_COMPILING = 5000;
  private static final int PROVIDERS_KEPT = 16;

  private static final List<Class<?>> KINDS =
      Arrays.stream(BuiltInMetadata.class.getClasses())
          .flatMap(kind -> Arrays.stream(kind.getDeclaredClasses()))
          .filter(MetadataHandler.class::isAssignableFrom)
          .sorted(Comparator.comparing(Class::getName))
          .toList();

  private static final LoadingCache<JaninoRelMetadataProvider, TieredMetadata> OF_PROVIDER =
      CacheBuilder.newBuilder()
          .maximumSize(PROVIDERS_KEPT)
          .build(
              CacheLoader.from(provider -> new TieredMetadata(provider, CALLS_BEFORE_COMPILING)));

  private final JaninoRelMetadataProvider compiler;
  private final int threshold;
  private final Map<Class<?>, Object> compiled = new ConcurrentHashMap<>();
  private final Map<Method, Question> questions = new ConcurrentHashMap<>();

  /** A handler of every kind, since each class of proxy must be generated too. */
  private final Object reflective =
      Proxy.newProxyInstance(
          RelMetadataQuery.class.getClassLoader(),
          KINDS.toArray(Class<?>[]::new),
          (proxy, method, arguments) ->
              questions.computeIfAbsent(method, Question::new).ask(arguments));

  TieredMetadata(JaninoRelMetadataProvider compiler, int threshold) {
    this.compiler = compiler;
    this.threshold = threshold;
  }

  /**
   * As {@link RelMetadataQuery#instance}, a query on the provider that was last given a cluster.
   */
  public static RelMetadataQuery newQuery() {
    return new RelMetadataQuery(
        OF_PROVIDER.getUnchecked(requireNonNull(RelMetadataQueryBase.THREAD_PROVIDERS.get())));
  }

  @Override
  public <H extends MetadataHandler<?>> H handler(Class<H> kind) {
    return kind.isInstance(reflective)
        ? kind.cast(compiled.getOrDefault(kind, reflective))
        : compiler.handler(kind);
  }

  @Override
  public <H extends MetadataHandler<?>> H revise(Class<H> kind) {
    H handler = compiler.revise(kind);
    compiled.put(kind, handler);
    return handler;
  }

  /** The method of a handler that answers for one class of node. */
  private record Answer(Object handler, Method method) {
    Class<?> nodeClass() {
      return method.getParameterTypes()[0];
    }
  }

  /** One method of one kind of handler. */
  private final class Question {
    private final AtomicInteger calls = new AtomicInteger();
    private final Map<Class<?>, Answer> answers = new HashMap<>();
    private final Map<Class<?>, Optional<Answer>> byNodeClass = new ConcurrentHashMap<>();

    @SuppressWarnings("unchecked") // The proxy has only handlers for interfaces.
    Question(Method asked) {
      for (Object handler :
          compiler.handlers((Class<? extends MetadataHandler<?>>) asked.getDeclaringClass())) {
        for (Method method : handler.getClass().getMethods()) {
          if (answers(method, asked)) {
            answers.putIfAbsent(method.getParameterTypes()[0], new Answer(handler, method));
          }
        }
      }
    }

    /** Remembers the answer in the query, and finds cycles, as the compiled handler does. */
    @Nullable Object ask(Object[] arguments) throws Throwable {
      RelNode node = (RelNode) arguments[0];
      while (node instanceof DelegatingMetadataRel delegating) {
        node = delegating.getMetadataDelegateRel();
      }
      Optional<Answer> answer = byNodeClass.computeIfAbsent(node.getClass(), this::mostSpecific);
      if (answer.isEmpty() || calls.incrementAndGet() > threshold) {
        // The query then asks for a revised handler.
        throw new NoHandler(node.getClass());
      }
      Map<Object, Object> known = ((RelMetadataQuery) arguments[1]).map.row(node);
      List<@Nullable Object> key =
          new ArrayList<>(Arrays.asList(arguments).subList(2, arguments.length));
      key.add(this);
      Object earlier = known.putIfAbsent(key, NullSentinel.ACTIVE);
      if (earlier == NullSentinel.ACTIVE) {
        throw new CyclicMetadataException();
      } else if (earlier != null) {
        return earlier == NullSentinel.INSTANCE ? null : earlier;
      }
      arguments[0] = node;
      try {
        Object value = answer.get().method().invoke(answer.get().handler(), arguments);
        known.put(key, value == null ? NullSentinel.INSTANCE : value);
        return value;
      } catch (InvocationTargetException e) {
        known.clear();
        throw requireNonNull(e.getCause());
      }
    }

    /** Where neither of two classes extends the other, Calcite's own order must decide. */
    private Optional<Answer> mostSpecific(Class<?> nodeClass) {
      List<Answer> fitting =
          answers.values().stream()
              .filter(each -> each.nodeClass().isAssignableFrom(nodeClass))
              .toList();
      return fitting.stream()
          .filter(
              each ->
                  fitting.stream()
                      .allMatch(other -> other.nodeClass().isAssignableFrom(each.nodeClass())))
          .findFirst();
    }
  }

  private static boolean answers(Method method, Method asked) {
    if (!method.getName().equals(asked.getName())) {
      return false;
    }
    Class<?>[] types = method.getParameterTypes();
    return types.length > 1
        && RelNode.class.isAssignableFrom(types[0])
        && Arrays.equals(
            types, 1, types.length, asked.getParameterTypes(), 1, asked.getParameterCount());
  }
}
