package bcsim.live;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;

/** CPU time so far of each of this JVM's threads, the collector's included. Linux only. */
record CpuTimes(Map<Task, Long> nanos) {
  record Task(String id, String name) {}

  static CpuTimes now() throws IOException {
    Map<Task, Long> nanos = new HashMap<>();
    for (File task : new File("/proc/self/task").listFiles()) {
      try {
        String name = Files.readString(task.toPath().resolve("comm")).strip();
        String times = Files.readString(task.toPath().resolve("schedstat"));
        nanos.put(new Task(task.getName(), name), Long.parseLong(times.split(" ")[0]));
      } catch (IOException e) {
        if (task.exists()) {
          throw e;
        }
      }
    }
    // The main thread reads all this, which is not the server's work.
    nanos.keySet().removeIf(task -> task.name().equals("java"));
    return new CpuTimes(nanos);
  }

  long nanosSince(CpuTimes earlier, Predicate<String> threadName) {
    return nanos.keySet().stream()
        .filter(task -> threadName.test(task.name()))
        .mapToLong(task -> nanos.get(task) - earlier.nanos.getOrDefault(task, 0L))
        .sum();
  }
}
