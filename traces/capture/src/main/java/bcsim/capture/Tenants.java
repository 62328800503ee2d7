package bcsim.capture;

/** Finds the table that a block belongs to. A reader knows its file's path, but not its table. */
final class Tenants {
  private Tenants() {}

  /**
   * Returns the table as HBase prints it, or "" if unknown. {@code owner} is a table's name, or a
   * path that ends in {@code data/NAMESPACE/TABLE/REGION/[.tmp/]FAMILY/FILE}.
   */
  static String of(Object owner) {
    String text = owner == null ? "" : owner.toString();
    if (text.indexOf('/') < 0) {
      return text;
    }
    String[] parts = text.replace("/.tmp/", "/").split("/");
    int data = parts.length - 6;
    if (data < 0 || !parts[data].equals("data")) {
      return "";
    }
    String namespace = parts[data + 1];
    String table = parts[data + 2];
    return namespace.equals("default") ? table : namespace + ':' + table;
  }
}
