package org.apache.hadoop.hbase.util;

/**
 * Lets hbase-server 2.6.6 run on the libraries of 2.6.4, which lack this class. Keys pass their
 * names through it so that equal names share one string. It decides no hit.
 */
public final class FastStringPool {
  public String intern(String name) {
    return name.intern();
  }
}
