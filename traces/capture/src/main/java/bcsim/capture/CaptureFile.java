package bcsim.capture;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;

/**
 * A file in the binary form, which docs/trace-formats.md specifies. Frames are only appended, so a killed
 * JVM leaves whole frames and at most one torn one. The exception is the first frame, which has a
 * fixed size and is rewritten: it lets a reader know at the start what is only learnt at the end.
 */
final class CaptureFile implements Closeable {
  private static final byte[] SIGNATURE_AND_VERSION = {
    (byte) 0x89, 'b', 'c', 'a', 'p', '\r', '\n', 0, 2, 0, 0, 0
  };

  /** With what precedes it, one disk sector, which is written whole or not at all. */
  private static final int STATE_BYTES = 512 - SIGNATURE_AND_VERSION.length - Frame.HEADER_BYTES;

  private final FileChannel file;
  private long length;

  CaptureFile(Path path, double rate, Frame setup) throws IOException {
    ByteBuffer[] parts = {
      ByteBuffer.wrap(SIGNATURE_AND_VERSION), state(0, rate, Collections.emptyMap()), setup.take()
    };
    file = FileChannel.open(path, CREATE_NEW, WRITE);
    try {
      while (parts[2].hasRemaining()) {
        length += file.write(parts);
      }
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  long length() {
    return length;
  }

  void append(Frame frame) throws IOException {
    length = write(frame.take(), length);
  }

  void update(double rate, Map<String, String> measured) throws IOException {
    write(state(0, rate, measured), SIGNATURE_AND_VERSION.length);
  }

  void finish(double rate, Map<String, String> measured) throws IOException {
    write(state(length, rate, measured), SIGNATURE_AND_VERSION.length);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private static ByteBuffer state(long finalLength, double rate, Map<String, String> measured) {
    Frame state = new Frame();
    state.putNumber(finalLength);
    state.putRate(rate);
    state.putProperties(measured);
    if (state.size() > STATE_BYTES) {
      throw new IllegalStateException("the measured settings do not fit in their frame");
    }
    while (state.size() < STATE_BYTES) {
      state.putByte(0);
    }
    return state.take();
  }

  /** Returns the position after the bytes. */
  private long write(ByteBuffer bytes, long position) throws IOException {
    while (bytes.hasRemaining()) {
      position += file.write(bytes, position);
    }
    return position;
  }
}
