package bcsim.capture;

import java.io.IOException;
import java.lang.instrument.Instrumentation;

/**
 * The entry points in the server: {@link #agentmain} for the command, and {@link #premain} for
 * {@code -javaagent:bcsim-agent.jar=dir=DIR[,OPTION=VALUE]...}.
 *
 * <p>Server threads run {@link Hooks}, which tell a {@link Probe} what happened. It offers rows to
 * the {@link Recorder}, and the {@link TraceWriter} thread gives them to a {@link Sink}. Classes are
 * public only where HBase's instrumented code or the command calls them. The flags, the options and
 * the files are the interface.
 */
public final class Agent {
  /** Each capture has its own. Between captures it is one that never records. */
  private static volatile Recorder recorder = newRecorder();

  /** Why there can be no new capture; null if there can. */
  private static volatile String busy;

  private Agent() {}

  public static synchronized void premain(String arguments, Instrumentation instrumentation) {
    // An exception that left this method would abort the JVM.
    try {
      Options options = Options.parse(arguments);
      String release = Release.requireKnown();
      TraceDirectory directory = new TraceDirectory(options.directory);
      busy = "the server was started with -javaagent, which captures into " + directory.path;
      if (options.format == Options.Format.CAPTURE) {
        new StartupWait(release, directory, server -> begin(options, server, instrumentation))
            .start();
      } else {
        recorder.open(options);
        recorder.setPaused(directory.isPaused());
        Hooks.installForGood(instrumentation);
        new TraceWriter(recorder, directory, new CsvSink(options)).start();
      }
    } catch (Throwable fault) {
      fail(fault);
    }
  }

  /** Returns with the directory locked, or with the reason why not in its status file. */
  public static synchronized void agentmain(String arguments, Instrumentation instrumentation)
      throws IOException {
    TraceDirectory directory = new TraceDirectory(Request.directoryOf(arguments));
    try {
      Request request = Request.decode(arguments);
      if (busy != null) {
        throw new Refusal(busy);
      }
      begin(request.options, RegionServer.find(Release.requireKnown()), instrumentation);
    } catch (Throwable fault) {
      Status status = new Status();
      status.fail(fault);
      status.store(directory);
    }
  }

  private static synchronized void begin(
      Options options, RegionServer server, Instrumentation instrumentation) throws IOException {
    TraceDirectory directory = new TraceDirectory(options.directory);
    Recorder fresh = newRecorder();
    fresh.open(options);
    Sink sink = new AttachedCapture(options, server, fresh, instrumentation);
    recorder = fresh;
    busy =
        String.format(
            "the server is already being captured into %s; wait, or end that with: %s",
            directory.path, directory.stopCommand());
    new TraceWriter(fresh, directory, sink).start();
  }

  public static boolean isRecording() {
    return recorder.isRecording();
  }

  public static void fail(Throwable fault) {
    recorder.fail(fault);
  }

  static Recorder recorder() {
    return recorder;
  }

  /** Gives a finished capture's memory back to the server, and allows the next. */
  static void forgetCapture() {
    recorder = newRecorder();
    busy = null;
  }

  private static Recorder newRecorder() {
    return new Recorder(System.err::println);
  }
}
