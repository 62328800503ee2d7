package bcsim.capture;

import java.util.Map;
import java.util.concurrent.atomic.DoubleAdder;

/** Splits the time of storage reads into a latency and a bandwidth, by a least-squares line. */
final class StorageTimes {
  /** Sizes whose deviation is a smaller share of their mean say nothing of other sizes. */
  private static final double MIN_SPREAD = 0.1;

  /** With a larger standard error, as a share of the slope, the bandwidth would be a guess. */
  private static final double MAX_SLOPE_ERROR = 0.2;

  // These are the sums of 1, of size x, of time y, and of their products.
  private final DoubleAdder count = new DoubleAdder();
  private final DoubleAdder x = new DoubleAdder();
  private final DoubleAdder y = new DoubleAdder();
  private final DoubleAdder xx = new DoubleAdder();
  private final DoubleAdder xy = new DoubleAdder();
  private final DoubleAdder yy = new DoubleAdder();

  void add(double bytes, double nanos) {
    count.add(1);
    x.add(bytes);
    y.add(nanos);
    xx.add(bytes * bytes);
    xy.add(bytes * nanos);
    yy.add(nanos * nanos);
  }

  void addTo(Map<String, String> settings) {
    double n = count.sum();
    if (n < Timings.MIN_BLOCKS) {
      return;
    }
    double meanBytes = x.sum() / n;
    double meanNanos = y.sum() / n;
    double variance = xx.sum() / n - meanBytes * meanBytes;
    double slope = (xy.sum() / n - meanBytes * meanNanos) / variance;
    double latency = meanNanos - slope * meanBytes;
    double residual = Math.max(0, yy.sum() / n - meanNanos * meanNanos - slope * slope * variance);
    double slopeError = Math.sqrt(residual / variance / (n - 2));
    boolean sound =
        Math.sqrt(variance) >= MIN_SPREAD * meanBytes
            && slopeError < MAX_SLOPE_ERROR * slope
            && latency >= 0;
    // The mean includes the transfer, so no bandwidth may be added to it.
    settings.put("bcsim.storage.latency", Math.round(sound ? latency : meanNanos) + "ns");
    settings.put("bcsim.storage.bandwidth", "" + (sound ? Math.round(1e9 / slope) : 0));
  }
}
