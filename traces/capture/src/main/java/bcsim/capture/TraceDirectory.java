package bcsim.capture;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Where a capture goes. Its hidden files, which bcsim passes over, are how the operator and the
 * command talk to the agent. Traces are numbered, so they sort even if the clock steps back.
 */
public final class TraceDirectory {
  private static final Pattern NAME =
      Pattern.compile("trace-\\d{8}-\\w+\\.(csv\\.gz(\\.part)?|bcap)");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

  public final Path path;

  public TraceDirectory(Path path) {
    this.path = path;
  }

  public static boolean isTrace(Path file) {
    return NAME.matcher(file.getFileName().toString()).matches();
  }

  static String traceName(int number, String ending) {
    return String.format(Locale.ROOT, "trace-%08d-%s%s", number, TIME.format(Instant.now()), ending);
  }

  /** Whoever creates this file ends the command's capture. */
  public Path stopFile() {
    return path.resolve(".stop");
  }

  /** What an operator types to end the capture. */
  public String stopCommand() {
    return "touch " + shellWord(stopFile());
  }

  /** For the commands that messages suggest. */
  public static String shellWord(Path path) {
    String text = path.toString();
    return text.matches("[\\w./,+-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }

  /** Holds a {@link Status}. */
  public Path statusFile() {
    return path.resolve(".status");
  }

  boolean isPaused() {
    return path.resolve(".pause").toFile().exists();
  }

  /** Whether another process is capturing here. A killed one is not. */
  public boolean isInUse() throws IOException {
    try (FileChannel file = openLockFile()) {
      return file.tryLock() == null;
    }
  }

  /** Creates the directory if need be, and keeps other processes out until the result is closed. */
  Closeable lock() throws IOException {
    if (!Files.isDirectory(path)) {
      Files.createDirectories(path);
    }
    FileChannel file = openLockFile();
    if (file.tryLock() == null) {
      file.close();
      throw new IOException("another JVM is capturing into " + path + "; give each its own");
    }
    return file;
  }

  /** Oldest first. */
  public List<Path> traces() throws IOException {
    try (Stream<Path> all = Files.list(path)) {
      return all.filter(TraceDirectory::isTrace)
          .sorted()
          .collect(Collectors.toCollection(ArrayList::new));
    }
  }

  /** The newest trace's number, or 0 if there is none. */
  int lastNumber() throws IOException {
    int number = 0;
    for (Path trace : traces()) {
      number = Integer.parseInt(trace.getFileName().toString().split("-")[1]);
    }
    return number;
  }

  private FileChannel openLockFile() throws IOException {
    return FileChannel.open(path.resolve(".lock"), CREATE, WRITE);
  }
}
