package bcsim.capture;

/** The table and family that a block belongs to. A reader knows only its file's path. */
final class Store {
  private static final Store UNKNOWN = new Store("", "");

  /** As HBase prints it, or "" if unknown. */
  final String table;

  /** "" if unknown. */
  final String family;

  private Store(String table, String family) {
    this.table = table;
    this.family = family;
  }

  /**
   * {@code owner} is null, a table's name, or a path that ends in {@code
   * data/NAMESPACE/TABLE/REGION/[.tmp/]FAMILY/FILE}.
   */
  static Store of(Object owner) {
    String text = owner == null ? "" : owner.toString();
    if (text.indexOf('/') < 0) {
      return new Store(text, "");
    }
    String[] parts = text.replace("/.tmp/", "/").split("/");
    int data = parts.length - 6;
    if (data < 0 || !parts[data].equals("data")) {
      return UNKNOWN;
    }
    String namespace = parts[data + 1];
    String table = parts[data + 2];
    return new Store(namespace.equals("default") ? table : namespace + ':' + table, parts[data + 4]);
  }
}
