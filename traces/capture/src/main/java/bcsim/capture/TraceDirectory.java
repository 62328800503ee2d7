package bcsim.capture;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The rotating files. Together they never exceed the cap: before a file begins, the oldest are
 * deleted until it has room to grow to its limit. Files with other names are never touched.
 *
 * <p>Each member is one write, so a killed JVM leaves a {@code .part} file of whole members and at
 * most one torn one. Names start with a sequence number, so they sort even if the clock steps back.
 */
final class TraceDirectory implements Closeable {
  private static final String PART = ".part";
  private static final Pattern NAME = Pattern.compile("trace-\\d{8}-\\w+\\.csv\\.gz(\\.part)?");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);
  private static final long MAX_FILE_BYTES = 64L << 20;

  private final Path directory;
  private final long maxBytes;
  private final long fileLimit;
  private final byte[] header;
  private final FileChannel lock;

  private int sequence;
  private String name;
  private OutputStream file;
  private long fileBytes;

  TraceDirectory(Path directory, long maxBytes, byte[] header) throws IOException {
    this.directory = directory;
    this.maxBytes = maxBytes;
    this.fileLimit = Math.min(maxBytes / 8, MAX_FILE_BYTES);
    this.header = header;
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
    }
    lock = FileChannel.open(directory.resolve(".lock"), CREATE, WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException("another JVM is capturing into " + directory + "; give each its own");
    }
    for (Path trace : traces()) {
      sequence = Integer.parseInt(trace.getFileName().toString().split("-")[1]);
    }
  }

  static boolean isPaused(Path directory) {
    return directory.resolve(".pause").toFile().exists();
  }

  /** Whether there has been a file here, from this JVM or an earlier one. */
  boolean hasHistory() {
    return sequence > 0;
  }

  void write(byte[] member) throws IOException {
    if (fileBytes + member.length > fileLimit) {
      completeFile();
    }
    if (file == null) {
      beginFile();
    }
    append(member);
  }

  void completeFile() throws IOException {
    if (file != null) {
      file.close();
      file = null;
      Files.move(directory.resolve(name + PART), directory.resolve(name));
    }
  }

  /** Releases the directory. A file that was not completed keeps its {@code .part} name. */
  @Override
  public void close() throws IOException {
    try {
      if (file != null) {
        file.close();
      }
    } finally {
      lock.close();
    }
  }

  private void beginFile() throws IOException {
    makeRoom();
    name =
        String.format(Locale.ROOT, "trace-%08d-%s.csv.gz", ++sequence, TIME.format(Instant.now()));
    file = Files.newOutputStream(directory.resolve(name + PART), CREATE_NEW);
    fileBytes = 0;
    append(header);
  }

  private void append(byte[] member) throws IOException {
    file.write(member);
    fileBytes += member.length;
  }

  private void makeRoom() throws IOException {
    List<Path> traces = traces();
    long total = fileLimit;
    for (int i = traces.size() - 1; i >= 0; i--) {
      // An operator may be moving files away: one that has gone has length 0.
      total += traces.get(i).toFile().length();
      if (total > maxBytes) {
        Files.deleteIfExists(traces.get(i));
      }
    }
  }

  /** Oldest first. */
  private List<Path> traces() throws IOException {
    try (Stream<Path> all = Files.list(directory)) {
      return all.filter(path -> NAME.matcher(path.getFileName().toString()).matches())
          .sorted()
          .collect(Collectors.toList());
    }
  }
}
