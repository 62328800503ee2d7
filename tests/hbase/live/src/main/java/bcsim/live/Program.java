package bcsim.live;

import java.io.PrintStream;
import java.util.Scanner;
import org.apache.hbase.thirdparty.com.google.gson.Gson;

/**
 * A JVM that the Python side drives. It answers each line of input with one line of JSON, and exits
 * when the input ends, so that it never outlives the experiment.
 */
interface Program {
  Object obey(String order, Scanner arguments) throws Exception;

  interface Start {
    Program start() throws Exception;
  }

  /** HBase's threads would keep the JVM alive after its main method, even after a fault. */
  static void serve(Start start) {
    // HBase prints to standard output as it stops.
    PrintStream answers = System.out;
    System.setOut(System.err);
    try {
      Program program = start.start();
      Scanner input = new Scanner(System.in);
      while (input.hasNextLine()) {
        Scanner words = new Scanner(input.nextLine());
        answers.println(new Gson().toJson(program.obey(words.next(), words)));
      }
    } catch (Exception | Error fault) {
      fault.printStackTrace();
      System.exit(1);
    }
    System.exit(0);
  }
}
