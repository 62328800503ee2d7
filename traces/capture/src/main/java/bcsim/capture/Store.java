package bcsim.capture;

/** A family of a table, in all its regions. */
final class Store {
  /** As HBase prints it, or "" if unknown. */
  final String table;

  /** "" if unknown. */
  final String family;

  final ReadCounts counts;

  Store(String table, String family, ReadCounts counts) {
    this.table = table;
    this.family = family;
    this.counts = counts;
  }

  @Override
  public boolean equals(Object other) {
    return this == other
        || other instanceof Store
            && table.equals(((Store) other).table)
            && family.equals(((Store) other).family);
  }

  @Override
  public int hashCode() {
    return 31 * table.hashCode() + family.hashCode();
  }
}
