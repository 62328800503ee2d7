package bcsim.live;

/** A main method's body. HBase's threads would keep the JVM alive after it, even after a fault. */
interface Program {
  void run() throws Exception;

  static void runAndExit(Program program) {
    try {
      program.run();
    } catch (Exception | Error fault) {
      fault.printStackTrace();
      System.exit(1);
    }
    System.exit(0);
  }
}
