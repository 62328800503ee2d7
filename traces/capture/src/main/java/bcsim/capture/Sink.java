package bcsim.capture;

import java.io.Closeable;
import java.io.IOException;

/** What the {@link TraceWriter} gives rows to. Only that thread calls it. */
interface Sink extends Closeable {
  void open() throws Exception;

  /** Recording is about to start, or to go on after the cache changed unobserved. */
  void resume() throws Exception;

  /** Returns whether the sink is now full, and needs a {@link #flush}. */
  boolean add(Row row);

  void addDropped(long rows);

  /** The rows so far have been added. This is called several times a second while recording. */
  void tick() throws IOException;

  void flush() throws IOException;

  /** Recording has stopped, for now or for good, and all its rows are flushed. */
  void suspend() throws IOException;

  /** Whether the capture should end. */
  boolean isDone() throws IOException;
}
