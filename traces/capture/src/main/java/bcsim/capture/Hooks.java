package bcsim.capture;

import static net.bytebuddy.matcher.ElementMatchers.any;
import static net.bytebuddy.matcher.ElementMatchers.hasMethodName;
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

/** Says which advice goes on which {@link Member}, and puts it there. */
final class Hooks {
  private static final String ADVICES = "bcsim.capture.Advices$";
  private static final String COMMAND_ADVICES = "bcsim.capture.CommandAdvices$";

  static final class Hook {
    final Place place;
    final ElementMatcher<MethodDescription> method;
    private final String enter;
    private final String exit;

    Hook(Place place, ElementMatcher<? super MethodDescription> overload, String enter, String exit) {
      this.place = place;
      this.method = hasMethodName(place.name).and(overload);
      this.enter = enter;
      this.exit = exit;
    }
  }

  final Map<String, List<Hook>> byClass = new HashMap<>();

  private Hooks() {}

  static Hooks ofBinaryForm() {
    Hooks hooks = new Hooks();
    hooks.addCacheHooks();
    hooks.addScannerHooks();
    hooks.addFileHooks();
    hooks.addTimingHooks();
    return hooks;
  }

  /** For the CSV form: hooks the classes as they load. */
  static void installForGood(Instrumentation instrumentation) throws NoSuchMethodException {
    Hooks hooks = new Hooks();
    hooks.addCacheHooks();
    hooks.install(new AgentBuilder.Default(), instrumentation);
  }

  /** For the binary form: also hooks loaded classes. Closing the result gives them their own code. */
  static Closeable attach(Instrumentation instrumentation) throws NoSuchMethodException {
    Hooks hooks = ofBinaryForm();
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
    add(Member.READ_BLOCK, Hooks::isWidest, ADVICES + "BeginReadBlock", ADVICES + "EndRead");
    add(Member.READ_META_BLOCK, any(), ADVICES + "BeginReadMetaBlock", ADVICES + "EndRead");
    add(Member.GET_CACHED_BLOCK, ADVICES + "Lookup");
    add(Member.CACHE_BLOCK, any(), ADVICES + "BeginInsert", ADVICES + "EndChange");
    add(Member.EVICT_BLOCK, takesArguments(1), ADVICES + "BeginEvict", ADVICES + "EndChange");
    add(Member.EVICT_FILE, any(), ADVICES + "BeginEvictFile", ADVICES + "EndChange");
    add(Member.OPEN_FILE, ADVICES + "Opening");
  }

  private void addScannerHooks() {
    String leave = COMMAND_ADVICES + "Leave";
    add(Member.SEEK, any(), leave, COMMAND_ADVICES + "Sought");
    add(Member.SEEK_TO_START, takesArguments(0), leave, COMMAND_ADVICES + "SoughtStart");
    add(Member.STEP, any(), leave, COMMAND_ADVICES + "Stepped");
    add(Member.STOP_SCANNING, leave);
  }

  private void addFileHooks() {
    String runQueued = COMMAND_ADVICES + "RunQueuedFlush";
    add(Member.QUEUE_FLUSH, COMMAND_ADVICES + "QueueFlush");
    add(Member.RUN_QUEUED_FLUSH, takesArguments(1), runQueued, runQueued);
    add(Member.FLUSH_STORE, COMMAND_ADVICES + "FlushStore");
    add(Member.COMPACT, COMMAND_ADVICES + "Compact");
    add(Member.WRITE, COMMAND_ADVICES + "Write");
    add(Member.WRITE_BLOCK, COMMAND_ADVICES + "WriteBlock");
    add(Member.OPEN_FILE, COMMAND_ADVICES + "Open");
    add(Member.CLOSE_FILE, COMMAND_ADVICES + "Close");
    add(Member.PREFETCHED, COMMAND_ADVICES + "Prefetched");
  }

  private void addTimingHooks() {
    add(Member.FETCH, COMMAND_ADVICES + "Fetch");
    add(Member.UNPACK, COMMAND_ADVICES + "Unpack");
    add(Member.DRAIN, COMMAND_ADVICES + "Batch");
    add(Member.SYNC, COMMAND_ADVICES + "Sync");
    add(Member.FREE_SPACE, COMMAND_ADVICES + "Eviction");
  }

  private void add(Member member, String advice) {
    add(member, any(), advice, advice);
  }

  private void add(
      Member member, ElementMatcher<? super MethodDescription> overload, String enter, String exit) {
    for (Place place : member.places) {
      byClass
          .computeIfAbsent(place.type, name -> new ArrayList<>())
          .add(new Hook(place, overload, enter, exit));
    }
  }

  /** The other overloads only call this one, so hooking them would double the cost. */
  private static boolean isWidest(MethodDescription method) {
    return method.getDeclaringType().getDeclaredMethods().stream()
        .filter(other -> other.getName().equals(method.getName()))
        .allMatch(other -> other.getParameters().size() <= method.getParameters().size());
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
    Transformer.ForAdvice guarded = guarded();
    return builder
        .disableClassFormatChanges()
        .with(AgentBuilder.DescriptionStrategy.Default.POOL_ONLY)
        .with(new FailOnError())
        .ignore((type, loader, module, redefined, domain) -> !byClass.containsKey(type.getName()))
        .type((type, loader, module, redefined, domain) -> true)
        .transform(
            (code, type, loader, module, domain) -> {
              // Throwing leaves the class untouched, and turns the agent off.
              if (loader != Agent.class.getClassLoader()) {
                throw new Refusal(type.getName() + " is not on the JVM's class path");
              }
              return advicesFor(type, guarded).transform(code, type, loader, module, domain);
            })
        .installOn(instrumentation);
  }

  /** It has no advice yet, and sends what any advice throws to {@link Agent#fail}. */
  static Transformer.ForAdvice guarded() throws NoSuchMethodException {
    MethodDescription fail =
        new MethodDescription.ForLoadedMethod(Agent.class.getMethod("fail", Throwable.class));
    return new Transformer.ForAdvice()
        .include(Agent.class.getClassLoader())
        .withExceptionHandler(new Advice.ExceptionHandler.Simple(MethodInvocation.invoke(fail)));
  }

  Transformer advicesFor(TypeDescription type, Transformer.ForAdvice advices) {
    for (Hook hook : byClass.get(type.getName())) {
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
