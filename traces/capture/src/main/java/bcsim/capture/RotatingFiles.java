package bcsim.capture;

import static java.nio.file.StandardOpenOption.CREATE_NEW;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The rotating files of {@code -javaagent}. Together they never exceed the cap: before a file begins, the oldest are
 * deleted until it has room to grow to its limit. Files with other names are never touched.
 *
 * <p>Each member is one write, so a killed JVM leaves a {@code .part} file of whole members and at
 * most one torn one.
 */
final class RotatingFiles implements Closeable {
  private static final String PART = ".part";
  private static final String ENDING = ".csv.gz";
  private static final long MAX_FILE_BYTES = 64L << 20;

  private final TraceDirectory directory;
  private final long maxBytes;
  private final long fileLimit;
  private final byte[] header;
  private final Closeable lock;

  private int sequence;
  private String name;
  private OutputStream file;
  private long fileBytes;

  RotatingFiles(TraceDirectory directory, long maxBytes, byte[] header) throws IOException {
    this.directory = directory;
    this.maxBytes = maxBytes;
    this.fileLimit = Math.min(maxBytes / 8, MAX_FILE_BYTES);
    this.header = header;
    lock = directory.lock();
    sequence = directory.lastNumber();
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
      Files.move(directory.path.resolve(name + PART), directory.path.resolve(name));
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
    name = TraceDirectory.traceName(++sequence, ENDING);
    file = Files.newOutputStream(directory.path.resolve(name + PART), CREATE_NEW);
    fileBytes = 0;
    append(header);
  }

  private void append(byte[] member) throws IOException {
    file.write(member);
    fileBytes += member.length;
  }

  private void makeRoom() throws IOException {
    List<Path> traces = directory.traces();
    traces.removeIf(trace -> !trace.getFileName().toString().contains(ENDING));
    long total = fileLimit;
    for (int i = traces.size() - 1; i >= 0; i--) {
      // An operator may be moving files away: one that has gone has length 0.
      total += traces.get(i).toFile().length();
      if (total > maxBytes) {
        Files.deleteIfExists(traces.get(i));
      }
    }
  }
}
