package bcsim.capture;

import java.io.IOException;

/** What {@code -javaagent} writes by default: version 1 of the native CSV, until the JVM ends. */
final class CsvSink implements Sink {
  private final Options options;
  private final CsvBuffer csv =
      new CsvBuffer(System.currentTimeMillis() - System.nanoTime() / 1_000_000);

  private RotatingFiles files;

  /** Whether the next row follows a span in which the cache changed unobserved. */
  private boolean afterGap;

  CsvSink(Options options) {
    this.options = options;
  }

  @Override
  public void open() throws IOException {
    TraceDirectory directory = new TraceDirectory(options.directory);
    files = new RotatingFiles(directory, options.maxDiskBytes, CsvBuffer.header(options.sampleRate));
    afterGap = files.hasHistory();
  }

  @Override
  public void resume() {}

  @Override
  public boolean add(Row row) {
    if (afterGap) {
      afterGap = false;
      csv.add(new Row(row.nanoTime, Row.Op.RESTART, "", 0));
    }
    csv.add(row);
    return csv.isFull();
  }

  @Override
  public void addDropped(long rows) {
    csv.addDropped(rows);
  }

  @Override
  public void tick() {}

  @Override
  public void flush() throws IOException {
    if (!csv.isEmpty()) {
      files.write(csv.takeMember());
    }
  }

  @Override
  public void suspend() throws IOException {
    files.completeFile();
    afterGap = files.hasHistory();
  }

  @Override
  public boolean isDone() {
    return false;
  }

  @Override
  public void close() throws IOException {
    if (files != null) {
      files.close();
    }
  }
}
