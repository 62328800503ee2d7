package bcsim.capture;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Properties;

/** How a capture is going. The agent stores it in the directory, and the command loads it. */
public final class Status {
  public enum Phase {
    ATTACHING,
    LISTING,
    RECORDING,
    PAUSED,
    /** The file is complete, and the hooks are out. */
    FINISHED
  }

  /** Counts are of the whole server, at any sample rate. */
  public enum Figure {
    MILLIS,
    CACHE_BYTES,
    RESIDENTS,
    READS,
    HITS,
    DROPPED_ROWS,
    FILE_BYTES
  }

  public enum Text {
    RELEASE,
    FILE,
    SAMPLE_RATE,
    /** Why the capture ended before its time, if that was no fault. */
    ENDED_EARLY,
    ERROR
  }

  private final Properties values = new Properties();

  /** An empty status, if none has been stored. */
  public static Status load(TraceDirectory directory) throws IOException {
    Status status = new Status();
    try (InputStream file = Files.newInputStream(directory.statusFile())) {
      status.values.load(file);
    } catch (NoSuchFileException e) {
      status.values.clear();
    }
    return status;
  }

  void store(TraceDirectory directory) throws IOException {
    Path draft = directory.path.resolve(".status.new");
    try (OutputStream file = Files.newOutputStream(draft)) {
      values.store(file, null);
    }
    Files.move(draft, directory.statusFile(), ATOMIC_MOVE);
  }

  public Phase phase() {
    return Phase.valueOf(values.getProperty("PHASE", Phase.ATTACHING.name()));
  }

  public long get(Figure figure) {
    return Long.parseLong(values.getProperty(figure.name(), "0"));
  }

  /** "" if there is none. */
  public String get(Text text) {
    return values.getProperty(text.name(), "");
  }

  void set(Phase phase) {
    values.setProperty("PHASE", phase.name());
  }

  void set(Figure figure, long value) {
    values.setProperty(figure.name(), Long.toString(value));
  }

  void set(Text text, String value) {
    values.setProperty(text.name(), value);
  }

  void fail(Throwable fault) {
    set(Text.ERROR, fault instanceof Refusal ? fault.getMessage() : fault.toString());
  }
}
