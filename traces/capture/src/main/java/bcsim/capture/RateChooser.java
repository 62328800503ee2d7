package bcsim.capture;

import java.util.concurrent.TimeUnit;

/**
 * Chooses the sample rate at which a capture fits its disk. A rate can only fall, and the lowest
 * holds for the whole capture. So it starts high and falls on evidence: when the mean load so far
 * would not fit, or when a rise has lasted too long to be a burst.
 */
final class RateChooser {
  private static final double[] RATES = {
    1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, Options.MIN_SAMPLE_RATE
  };

  /** A listing or a burst may take this share of the free space, which costs the rate little. */
  private static final double ONE_OFF_SHARE = 0.1;

  /** A listed block takes at most about this many bytes. */
  private static final int LISTED_BYTES = 20;

  /** The mean is over half an hour of a day at least, so that a busy first minute is no trend. */
  private static final double MIN_SHARE_OF_DURATION = 1.0 / 48;

  /** With this long to go, the load may well double. With less, it has less time to change. */
  private static final double DOUBLING_MILLIS = TimeUnit.HOURS.toMillis(6);

  private final long maxBytes;
  private final long duration;

  private int step;
  private long lastMillis;
  private long lastBytes;

  /** What the rows so far would have taken at the present rate. */
  private double bytesAtThisRate;

  /** What the present burst has written beyond an even use of the free space. */
  private double burstBytes;

  RateChooser(long maxBytes, long durationMillis) {
    this.maxBytes = maxBytes;
    duration = durationMillis;
  }

  /** Returns the rate at which to list that many blocks. */
  double beforeListing(long blocks) {
    while (canLower() && RATES[step] * blocks * LISTED_BYTES > ONE_OFF_SHARE * (maxBytes - lastBytes)) {
      lower();
    }
    return RATES[step];
  }

  /** A listing's bytes say nothing of the load. */
  void afterListing(long fileBytes) {
    lastBytes = fileBytes;
  }

  /** Returns the rate from now on, given the file's length that long after the start. */
  double adjust(long millis, long fileBytes) {
    double free = maxBytes - fileBytes;
    double toGo = duration - millis;
    if (free <= 0 || toGo <= 0) {
      return RATES[step];
    }
    long written = fileBytes - lastBytes;
    bytesAtThisRate += written;
    burstBytes = Math.max(0, burstBytes + written - free * (millis - lastMillis) / toGo);
    lastMillis = millis;
    lastBytes = fileBytes;
    if (canLower() && burstBytes > ONE_OFF_SHARE * free) {
      lower();
    }
    double observed = Math.max(millis, MIN_SHARE_OF_DURATION * duration);
    double headroom = 1 + Math.min(1, toGo / DOUBLING_MILLIS);
    while (canLower() && bytesAtThisRate / observed * toGo * headroom > free) {
      lower();
    }
    return RATES[step];
  }

  private boolean canLower() {
    return step + 1 < RATES.length;
  }

  private void lower() {
    bytesAtThisRate *= RATES[step + 1] / RATES[step];
    burstBytes = 0;
    step++;
  }
}
