package bcsim.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;
import java.util.zip.CRC32;

/** Collects one frame of the binary form: a length, a CRC-32, and that many bytes of values. */
final class Frame {
  static final int HEADER_BYTES = 8;

  private byte[] bytes = new byte[1024];
  private int end = HEADER_BYTES;

  int size() {
    return end - HEADER_BYTES;
  }

  boolean isEmpty() {
    return size() == 0;
  }

  void putByte(int value) {
    if (end == bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * end);
    }
    bytes[end++] = (byte) value;
  }

  /** Seven bits a byte, the lowest first. The top bit says that more follow. */
  void putNumber(long value) {
    for (; (value & ~0x7FL) != 0; value >>>= 7) {
      putByte((int) value | 0x80);
    }
    putByte((int) value);
  }

  /** Zigzag encoding, so that a small negative number is short too. */
  void putSigned(long value) {
    putNumber(value << 1 ^ value >> 63);
  }

  void putText(String text) {
    byte[] utf8 = text.getBytes(UTF_8);
    putNumber(utf8.length);
    for (byte value : utf8) {
      putByte(value);
    }
  }

  void putRate(double rate) {
    putText(BigDecimal.valueOf(rate).toPlainString());
  }

  void putProperties(Map<String, String> properties) {
    putNumber(properties.size());
    for (Map.Entry<String, String> property : properties.entrySet()) {
      putText(property.getKey());
      putText(property.getValue());
    }
  }

  /** Returns the whole frame, which is valid until the next put, and starts an empty one. */
  ByteBuffer take() {
    CRC32 checksum = new CRC32();
    checksum.update(bytes, HEADER_BYTES, size());
    ByteBuffer frame = ByteBuffer.wrap(bytes, 0, end).order(ByteOrder.LITTLE_ENDIAN);
    frame.putInt(0, size()).putInt(4, (int) checksum.getValue());
    end = HEADER_BYTES;
    return frame;
  }
}
