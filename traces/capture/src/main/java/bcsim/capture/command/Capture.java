package bcsim.capture.command;

import bcsim.capture.Refusal;
import bcsim.capture.Request;
import bcsim.capture.Status;
import bcsim.capture.TraceDirectory;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import net.bytebuddy.agent.ByteBuddyAgent;

/** Starts a capture in the server, and watches it until the agent lets go of the directory. */
final class Capture {
  private static final int SUCCESS = 0;
  private static final int FAILURE = 2;
  private static final long POLL_MILLIS = 200;
  private static final long STOP_SECONDS = 30;

  private final ServerProcess server;
  private final Request request;
  private final TraceDirectory directory;
  private final Report report;
  private final CompletableFuture<Integer> exitCode = new CompletableFuture<>();

  Capture(ServerProcess server, Request request, Path directoryAsTyped) {
    this.server = server;
    this.request = request;
    directory = new TraceDirectory(request.options.directory);
    report = new Report(request.options.millis, directoryAsTyped);
  }

  /** Returns the exit code. */
  int run() throws IOException, InterruptedException {
    server.requireAttachable();
    Path jar = ownJar();
    server.requireSees(jar);
    prepareDirectory();
    Runtime.getRuntime().addShutdownHook(new Thread(this::stopEarly));
    try {
      report.attaching(server.pid, !directory.traces().isEmpty());
      String text = request.encode();
      attach(() -> ByteBuddyAgent.attach(jar.toFile(), "" + server.pid, text), server.pid, directory);
      while (directory.isInUse()) {
        report.progress(Status.load(directory));
        Thread.sleep(POLL_MILLIS);
      }
      exitCode.complete(report.outcome(Status.load(directory)) ? SUCCESS : FAILURE);
    } finally {
      exitCode.complete(FAILURE);
    }
    return exitCode.join();
  }

  private void prepareDirectory() throws IOException {
    Path path = directory.path;
    try {
      if (!Files.isDirectory(path)) {
        Files.createDirectories(path);
      }
      requireOnlyTraces();
      if (directory.isInUse()) {
        throw new Refusal(
            String.format(
                "a capture into %s is running; wait, or end it with: %s",
                path, directory.stopCommand()));
      }
      Files.deleteIfExists(directory.stopFile());
      Files.deleteIfExists(directory.statusFile());
    } catch (IOException fault) {
      throw new Refusal("cannot write to " + path + " (" + fault + "); choose another directory");
    }
    server.requireSees(path);
  }

  private void requireOnlyTraces() throws IOException {
    try (DirectoryStream<Path> visible = Files.newDirectoryStream(directory.path, "[!.]*")) {
      for (Path file : visible) {
        if (!Files.isDirectory(file) && !TraceDirectory.isTrace(file)) {
          throw new Refusal(
              String.format(
                  "%s holds %s, which bcsim would take for part of the trace; name a new directory",
                  directory.path, file.getFileName()));
        }
      }
    }
  }

  static void attach(Runnable loadAgent, int pid, TraceDirectory directory) throws IOException {
    try {
      loadAgent.run();
    } catch (IllegalStateException fault) {
      // The JVM's reply changed after Java 8, so between that and another a success looks like this.
      if (directory.isInUse() || Files.exists(directory.statusFile())) {
        return;
      }
      Throwable cause = fault;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new Refusal(
          String.format(
              "cannot attach to process %d (%s); use the server's own Java, which on Java 8 must be"
                  + " a JDK's",
              pid, cause.getMessage()));
    }
  }

  /** Runs on Ctrl-C, and on any other exit. */
  private void stopEarly() {
    if (exitCode.isDone()) {
      return;
    }
    int code = FAILURE;
    try {
      Files.write(directory.stopFile(), new byte[0]);
      code = exitCode.get(STOP_SECONDS, TimeUnit.SECONDS);
    } catch (IOException | InterruptedException | ExecutionException | TimeoutException fault) {
      System.err.println("error: the capture has not stopped yet (" + fault + "); it ends on time");
    }
    // The JVM would otherwise exit with the signal's code, although all went well.
    Runtime.getRuntime().halt(code);
  }

  private static Path ownJar() throws IOException {
    try {
      return Paths.get(Main.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException fault) {
      throw new IOException(fault);
    }
  }
}
