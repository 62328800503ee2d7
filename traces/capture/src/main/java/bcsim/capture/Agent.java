package bcsim.capture;

import java.lang.instrument.Instrumentation;

/**
 * The entry point: {@code -javaagent:bcsim-agent.jar=dir=DIR[,OPTION=VALUE]...}.
 *
 * <p>Server threads run {@link Hooks}, which tell a {@link Probe} what happened. It offers rows to
 * the {@link Recorder}, and the {@link TraceWriter} thread puts them on disk. Classes are public
 * only where HBase's instrumented code calls them; the options and the files are the interface.
 */
public final class Agent {
  static final Recorder RECORDER = new Recorder(System.err::println);

  private Agent() {}

  public static void premain(String arguments, Instrumentation instrumentation) {
    // An exception that left this method would abort the JVM.
    try {
      Options options = Options.parse(arguments);
      RECORDER.open(options);
      Hooks.install(instrumentation);
      TraceWriter writer = new TraceWriter(RECORDER, options);
      Runtime.getRuntime().addShutdownHook(new Thread(writer::finish, "bcsim-capture-shutdown"));
      writer.start();
    } catch (Throwable fault) {
      fail(fault);
    }
  }

  public static boolean isRecording() {
    return RECORDER.isRecording();
  }

  public static void fail(Throwable fault) {
    RECORDER.fail(fault);
  }
}
