package bcsim.capture;

import static net.bytebuddy.matcher.ElementMatchers.named;
import static net.bytebuddy.matcher.ElementMatchers.namedOneOf;
import static net.bytebuddy.matcher.ElementMatchers.takesArgument;
import static net.bytebuddy.matcher.ElementMatchers.takesArguments;

import java.io.Closeable;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.bytebuddy.agent.builder.AgentBuilder;
import net.bytebuddy.agent.builder.AgentBuilder.RedefinitionStrategy;
import net.bytebuddy.agent.builder.AgentBuilder.Transformer;
import net.bytebuddy.agent.builder.ResettableClassFileTransformer;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.implementation.bytecode.member.MethodInvocation;
import net.bytebuddy.matcher.ElementMatcher;
import net.bytebuddy.utility.JavaModule;

/** Where in HBase each advice goes. It names classes by text, so that none loads early. */
final class Hooks {
  private static final String HFILE = "org.apache.hadoop.hbase.io.hfile.";
  private static final String SERVER = "org.apache.hadoop.hbase.regionserver.";
  private static final String ADVICES = "bcsim.capture.Advices$";
  private static final String COMMAND_ADVICES = "bcsim.capture.CommandAdvices$";

  /** What can be a server's outermost cache. BucketCache is always behind a combined one. */
  private static final String[] CACHES = {
    "LruBlockCache",
    "IndexOnlyLruBlockCache",
    "LruAdaptiveBlockCache",
    "TinyLfuBlockCache",
    "CombinedBlockCache",
    "InclusiveCombinedBlockCache",
  };

  private static final class Hook {
    final ElementMatcher<MethodDescription> method;
    final String enter;
    final String exit;

    /** Whether a class without the method means that this is not a release that the agent knows. */
    boolean required = true;

    Hook(ElementMatcher<MethodDescription> method, String enter, String exit) {
      this.method = method;
      this.enter = enter;
      this.exit = exit;
    }

    void optional() {
      required = false;
    }
  }

  private final Map<String, List<Hook>> byClass = new HashMap<>();

  private Hooks() {}

  /** For {@code -javaagent}: hooks the classes as they load. */
  static void installForGood(Instrumentation instrumentation) throws NoSuchMethodException {
    Hooks hooks = new Hooks();
    hooks.addCacheHooks();
    hooks.install(new AgentBuilder.Default(), instrumentation);
  }

  /** For the command: also hooks loaded classes. Closing the result gives them their own code. */
  static Closeable attach(Instrumentation instrumentation) throws NoSuchMethodException {
    Hooks hooks = new Hooks();
    hooks.addCacheHooks();
    hooks.addFileHooks();
    hooks.addTimingHooks();
    RedefinitionStrategy strategy = RedefinitionStrategy.RETRANSFORMATION;
    RedefinitionStrategy.DiscoveryStrategy loaded = hooks::loadedClasses;
    RedefinitionStrategy.Listener listener = new FailOnRefusedClass();
    AgentBuilder builder = new AgentBuilder.Default().with(strategy).with(loaded).with(listener);
    ResettableClassFileTransformer installed = hooks.install(builder, instrumentation);
    return () ->
        installed.reset(
            instrumentation,
            strategy,
            loaded,
            RedefinitionStrategy.BatchAllocator.ForTotal.INSTANCE,
            listener);
  }

  private void addCacheHooks() {
    String reader = HFILE + "HFileReaderImpl";
    ElementMatcher<MethodDescription> readBlock =
        named("readBlock").and(takesArgument(5, boolean.class));
    add(reader, readBlock, "BeginReadBlock", "EndRead");
    add(reader, named("getMetaBlock"), "BeginReadMetaBlock", "EndRead").optional();
    add(reader, named("getCachedBlock"), "Lookup", "Lookup");
    ElementMatcher<MethodDescription> evict = named("evictBlock").and(takesArguments(1));
    for (String cache : CACHES) {
      add(HFILE + cache, named("cacheBlock"), "BeginInsert", "EndChange");
      add(HFILE + cache, evict, "BeginEvict", "EndChange").optional();
      add(HFILE + cache, named("evictBlocksByHfileName"), "BeginEvictFile", "EndChange").optional();
    }
  }

  private void addFileHooks() {
    add(SERVER + "HStore", named("compact"), "Compact");
    add(HFILE + "HFileWriterImpl", namedOneOf("finishBlock", "writeInlineBlocks", "close"), "Write");
    add(HFILE + "HFileBlock$Writer", named("writeHeaderAndData"), "WriteBlock");
    add(SERVER + "HStoreFile", named("open"), "Open");
    add(SERVER + "HStoreFile", named("closeStoreFile"), "Close");
    // From 2.6. The caches on the heap inherit the interface's empty method.
    add(HFILE + "BlockCache", named("notifyFileCachingCompleted"), "Prefetched").optional();
    add(HFILE + "CombinedBlockCache", named("notifyFileCachingCompleted"), "Prefetched").optional();
  }

  private void addTimingHooks() {
    add(HFILE + "HFileBlock$FSReaderImpl", named("readBlockData"), "Fetch");
    add(HFILE + "bucket.BucketCache", named("doDrain"), "Batch");
    add(HFILE + "bucket.FileIOEngine", named("sync"), "Sync").optional();
    add(HFILE + "bucket.FileMmapIOEngine", named("sync"), "Sync").optional();
    add(HFILE + "bucket.BucketCache", named("freeSpace"), "Eviction");
    add(HFILE + "LruBlockCache", named("evict"), "Eviction");
    add(HFILE + "LruAdaptiveBlockCache", named("evict"), "Eviction");
  }

  private Hook add(String type, ElementMatcher<MethodDescription> method, String enter, String exit) {
    return add(type, new Hook(method, ADVICES + enter, ADVICES + exit));
  }

  private Hook add(String type, ElementMatcher<MethodDescription> method, String advice) {
    return add(type, new Hook(method, COMMAND_ADVICES + advice, COMMAND_ADVICES + advice));
  }

  private Hook add(String type, Hook hook) {
    byClass.computeIfAbsent(type, name -> new ArrayList<>()).add(hook);
    return hook;
  }

  private Iterable<Iterable<Class<?>>> loadedClasses(Instrumentation instrumentation) {
    List<Class<?>> hooked = new ArrayList<>();
    for (Class<?> type : instrumentation.getAllLoadedClasses()) {
      if (byClass.containsKey(type.getName())) {
        hooked.add(type);
      }
    }
    return Collections.singleton(hooked);
  }

  private ResettableClassFileTransformer install(
      AgentBuilder builder, Instrumentation instrumentation) throws NoSuchMethodException {
    MethodDescription fail =
        new MethodDescription.ForLoadedMethod(Agent.class.getMethod("fail", Throwable.class));
    Transformer.ForAdvice guarded =
        new Transformer.ForAdvice()
            .include(Agent.class.getClassLoader())
            .withExceptionHandler(
                new Advice.ExceptionHandler.Simple(MethodInvocation.invoke(fail)));
    return builder
        .disableClassFormatChanges()
        .with(AgentBuilder.DescriptionStrategy.Default.POOL_ONLY)
        .with(new FailOnError())
        .ignore((type, loader, module, redefined, domain) -> !byClass.containsKey(type.getName()))
        .type((type, loader, module, redefined, domain) -> true)
        .transform(
            (code, type, loader, module, domain) ->
                advicesFor(type, loader, guarded).transform(code, type, loader, module, domain))
        .installOn(instrumentation);
  }

  /** Throws, which leaves the class untouched and the agent off, unless the hooks can work. */
  private Transformer advicesFor(
      TypeDescription type, ClassLoader loader, Transformer.ForAdvice advices) {
    if (loader != Agent.class.getClassLoader()) {
      throw new Refusal(type.getName() + " is not on the JVM's class path");
    }
    for (Hook hook : byClass.get(type.getName())) {
      if (hook.required && type.getDeclaredMethods().filter(hook.method).isEmpty()) {
        throw new Refusal(
            String.format(
                "this is not HBase 2.4 to 2.6 or 3.0: %s has no method %s",
                type.getName(), hook.method));
      }
      // Given two names, Byte Buddy insists on both an enter and an exit.
      advices =
          hook.enter.equals(hook.exit)
              ? advices.advice(hook.method, hook.enter)
              : advices.advice(hook.method, hook.enter, hook.exit);
    }
    return advices;
  }

  private static final class FailOnError extends AgentBuilder.Listener.Adapter {
    @Override
    public void onError(
        String type, ClassLoader loader, JavaModule module, boolean loaded, Throwable fault) {
      Agent.fail(fault);
    }
  }

  /** Without it, classes that the JVM refuses to change would go unnoticed. */
  private static final class FailOnRefusedClass extends RedefinitionStrategy.Listener.Adapter {
    @Override
    public Iterable<? extends List<Class<?>>> onError(
        int index, List<Class<?>> batch, Throwable fault, List<Class<?>> types) {
      Agent.fail(fault);
      return Collections.emptyList();
    }
  }
}
