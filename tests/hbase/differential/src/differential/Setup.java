package differential;

import java.util.Map;

/** A cache as `bcsim run` names it. With two tiers, capacity is the second; else l1 is 0. */
record Setup(String policy, long capacity, long l1, Map<String, String> settings) {}
