package bcsim.capture;

import static net.bytebuddy.matcher.ElementMatchers.named;
import static net.bytebuddy.matcher.ElementMatchers.namedOneOf;
import static net.bytebuddy.matcher.ElementMatchers.takesArgument;
import static net.bytebuddy.matcher.ElementMatchers.takesArguments;

import java.lang.instrument.Instrumentation;
import net.bytebuddy.agent.builder.AgentBuilder;
import net.bytebuddy.agent.builder.AgentBuilder.Transformer;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.implementation.bytecode.member.MethodInvocation;
import net.bytebuddy.matcher.ElementMatcher;
import net.bytebuddy.utility.JavaModule;

/**
 * Where in HBase each of {@link Advices} goes. It names classes by text, so that none loads early.
 */
final class Hooks {
  private static final String HFILE = "org.apache.hadoop.hbase.io.hfile.";
  private static final String ADVICES = "bcsim.capture.Advices$";
  private static final String END_READ = ADVICES + "EndRead";
  private static final String END_CHANGE = ADVICES + "EndChange";

  /** What can be a server's outermost cache. BucketCache is always behind a combined one. */
  private static final String[] CACHES = {
    HFILE + "LruBlockCache",
    HFILE + "IndexOnlyLruBlockCache",
    HFILE + "LruAdaptiveBlockCache",
    HFILE + "TinyLfuBlockCache",
    HFILE + "CombinedBlockCache",
    HFILE + "InclusiveCombinedBlockCache",
  };

  private Hooks() {}

  static void install(Instrumentation instrumentation) throws NoSuchMethodException {
    MethodDescription fail =
        new MethodDescription.ForLoadedMethod(Agent.class.getMethod("fail", Throwable.class));
    Transformer.ForAdvice guarded =
        new Transformer.ForAdvice()
            .include(Agent.class.getClassLoader())
            .withExceptionHandler(
                new Advice.ExceptionHandler.Simple(MethodInvocation.invoke(fail)));

    ElementMatcher<MethodDescription> readBlock =
        named("readBlock").and(takesArgument(5, boolean.class));
    ElementMatcher<MethodDescription> lookup = named("getCachedBlock");
    ElementMatcher<MethodDescription> insert = named("cacheBlock");
    Transformer reader =
        guarded
            .advice(readBlock, ADVICES + "BeginReadBlock", END_READ)
            .advice(named("getMetaBlock"), ADVICES + "BeginReadMetaBlock", END_READ)
            .advice(lookup, ADVICES + "Lookup");
    Transformer cache =
        guarded
            .advice(insert, ADVICES + "BeginInsert", END_CHANGE)
            .advice(named("evictBlock").and(takesArguments(1)), ADVICES + "BeginEvict", END_CHANGE)
            .advice(named("evictBlocksByHfileName"), ADVICES + "BeginEvictFile", END_CHANGE);

    new AgentBuilder.Default()
        .disableClassFormatChanges()
        .with(new FailOnError())
        .ignore((type, loader, module, redefined, domain) -> !type.getName().startsWith(HFILE))
        .type(named(HFILE + "HFileReaderImpl"))
        .transform(requiring(readBlock))
        .transform(requiring(lookup))
        .transform(reader)
        .type(namedOneOf(CACHES))
        .transform(requiring(insert))
        .transform(cache)
        .installOn(instrumentation);
  }

  /** Leaves a class untouched, and the agent off, unless hooks in it can be expected to work. */
  private static Transformer requiring(ElementMatcher<MethodDescription> method) {
    return (builder, type, loader, module, domain) -> {
      if (loader != Agent.class.getClassLoader()) {
        throw new IllegalStateException(type.getName() + " is not on the JVM's class path");
      }
      if (type.getDeclaredMethods().filter(method).isEmpty()) {
        throw new IllegalStateException(
            "this is not HBase 2.4 to 2.6: " + type.getName() + " has no method " + method);
      }
      return builder;
    };
  }

  private static final class FailOnError extends AgentBuilder.Listener.Adapter {
    @Override
    public void onError(
        String type, ClassLoader loader, JavaModule module, boolean loaded, Throwable fault) {
      Agent.fail(fault);
    }
  }
}
