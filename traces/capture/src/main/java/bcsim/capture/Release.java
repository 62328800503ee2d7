package bcsim.capture;

import net.bytebuddy.pool.TypePool;

/** Decides whether the agent fits the HBase in this JVM, before anything is hooked. */
final class Release {
  private Release() {}

  /** Returns the release's number, or throws a {@link Refusal}. It loads no class that is hooked. */
  static String requireKnown() {
    if (!Member.VERSION.exists()) {
      throw new Refusal("HBase is not on this JVM's class path");
    }
    String number = (String) Member.VERSION.of(null);
    require(number, TypePool.Default.of(Release.class.getClassLoader()));
    return number;
  }

  static void require(String number, TypePool classes) {
    // Vendors append their own numbers, as in 2.4.17.7.1.9.0-387.
    if (!number.matches("(2\\.[0-6]|3\\.0)\\..*")) {
      throw new Refusal(
          "the server runs HBase " + number + ", and this agent knows only 2.0 to 2.6 and 3.0");
    }
    for (Member member : Member.values()) {
      if (member.since == Member.Since.V2_0
          && member.places.stream().noneMatch(place -> place.existsIn(classes))) {
        throw new Refusal(
            "this build of HBase " + number + " lacks " + member.places + ", which the agent needs");
      }
    }
  }
}
