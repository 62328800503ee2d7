package differential;

import java.util.List;
import java.util.SplittableRandom;

/** Seeded random choices. */
final class Dice {
  private final SplittableRandom random;

  Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  double fraction() {
    return random.nextDouble();
  }

  boolean chance(double probability) {
    return fraction() < probability;
  }

  /** Both ends included. */
  int between(int low, int high) {
    return random.nextInt(low, high + 1);
  }

  /** Each order of magnitude is equally likely. */
  double scale(double low, double high) {
    return low * Math.pow(high / low, fraction());
  }

  /** How often something happens in one trace: never, or at some rate up to the given one. */
  double rate(double highest) {
    return chance(0.2) ? 0 : scale(highest / 30, highest);
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
